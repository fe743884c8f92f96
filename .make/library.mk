# The libraries and the program.

LIBRARY_SOURCES := $(filter-out src/cli/% src/petsc/%,$(wildcard src/*/*.c))
ifeq ($(filter x86_64%,$(MACHINE)),)
LIBRARY_SOURCES := $(filter-out src/kernels/avx%,$(LIBRARY_SOURCES))
endif
LIBRARY_OBJECTS := $(call objects,$(LIBRARY_SOURCES))
PROGRAM_OBJECTS := $(call objects,$(wildcard src/cli/*.c))

$(BUILD)/%.o: %.c | $(READY)
	$(call announce,CC)
	$(Q)$(CC) $(call flags_for,$<) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

# For tests and benchmarks, which call internal functions.
$(BUILD)/internal.a: $(LIBRARY_OBJECTS)
	$(archive)

# Internal names can be made local only once all the objects are one, and in machine code.
FINISH_LTO = $(if $(filter -flto%,$(CFLAGS)),$(filter -flto% -O%,$(CFLAGS)) $(if $(CLANG),,-flinker-output=nolto-rel))
$(BUILD)/libshingle.o: $(LIBRARY_OBJECTS)
	$(call announce,LINK)
	$(Q)$(CC) -r -nostdlib $(FINISH_LTO) $^ -o $@
	$(Q)$(OBJCOPY) --wildcard --keep-global-symbol='shingle_*' $@

$(BUILD)/libshingle.a: $(BUILD)/libshingle.o
	$(archive)

SHARED_FLAGS := -shared -Wl,-soname,$(SONAME) -Wl,--version-script,src/package/shingle.map
$(BUILD)/libshingle.so.$(VERSION): $(LIBRARY_OBJECTS) src/package/shingle.map
	$(call link,$(SHARED_FLAGS))

$(BUILD)/libshingle.so: $(BUILD)/libshingle.so.$(VERSION)
	$(Q)ln -sf $(<F) $(@D)/$(SONAME) && ln -sf $(SONAME) $@

$(BUILD)/shingle: $(PROGRAM_OBJECTS) $(BUILD)/libshingle.a
	$(call link)

$(BUILD)/shingle.1: src/package/shingle.1.in src/package/manual.sh $(BUILD)/shingle
	$(call announce,MAN)
	$(Q)sh src/package/manual.sh $(BUILD)/shingle $(VERSION) <$< >$@

-include $(wildcard $(addprefix $(BUILD)/,src/*/*.d test/*/*.d perf/*.d perf/*/*.d))
