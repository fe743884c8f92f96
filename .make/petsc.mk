# The optional PETSc plug-in. A PETSc other than the system's is found through PETSC_DIR and PETSC_ARCH.

ifdef PETSC_DIR
PETSC_HOME := $(abspath $(PETSC_DIR)/$(PETSC_ARCH))
PETSC_PACKAGES ?= PETSc
# The packages are named by their files, since before make 4.4 $(shell) does not see an exported PKG_CONFIG_PATH.
override PETSC_PACKAGES := $(foreach name,$(PETSC_PACKAGES),$(or $(wildcard $(PETSC_HOME)/lib/pkgconfig/$(name).pc),$(name)))
ifneq ($(and $(filter petsc,$(NEEDS)),$(filter PETSc,$(PETSC_PACKAGES))),)
$(error PETSC_DIR and PETSC_ARCH name no PETSc: there is no $(PETSC_HOME)/lib/pkgconfig/PETSc.pc)
endif

# Its MPI is that of the compiler and the launcher that it was configured with. Its own bin comes before the path.
petsc_setting = $(shell sed -n 's/^$1 *= *//p' '$(PETSC_HOME)/lib/petsc/conf/petscvariables')
MPI_COMMAND = $(shell PATH='$(PETSC_HOME)/bin':"$$PATH"; $(call petsc_setting,CC) -show 2>/dev/null)
MPI_CFLAGS = $(patsubst -I%,-isystem %,$(filter -I%,$(MPI_COMMAND)))
LINKER_FLAG := -Wl,%
MPI_LIBS = $(filter -L% -l% $(LINKER_FLAG),$(MPI_COMMAND))
PETSC_RPATH := -Wl,-rpath,$(PETSC_HOME)/lib
test-petsc perf-ranks perf-peers perf-applications perf-regret test-applications: export MPIEXEC ?= $(call petsc_setting,MPIEXEC)
endif
PETSC_PACKAGES ?= PETSc mpi
PETSC_CFLAGS = $(call package_cflags,$(PETSC_PACKAGES)) $(MPI_CFLAGS)
PETSC_LIBS = $(call package_libs,$(PETSC_PACKAGES)) $(PETSC_RPATH) $(MPI_LIBS)

# This file changes with the choice of PETSc, so that nothing is kept that was compiled for another.
.PHONY: petsc-choice
$(BUILD)/petsc-flags: petsc-choice | $(READY)
	@mkdir -p $(@D) && flags='$(PETSC_CFLAGS) $(PETSC_LIBS)' && { echo "$$flags" | cmp -s - $@ || echo "$$flags" >$@; }
$(call objects,$(wildcard src/petsc/*.c test/petsc/*.c perf/peers/*.c)): $(BUILD)/petsc-flags

# PETSc derives the name of the entry point from this file name. The plug-in finds libshingle beside itself.
PLUGIN := $(BUILD)/libshingle_petsc.so
BESIDE_ITSELF := -Wl,-rpath,'$$ORIGIN'
$(PLUGIN): $(call objects,$(wildcard src/petsc/*.c)) $(BUILD)/libshingle.so
	$(call link,-shared -L$(BUILD) -lshingle $(BESIDE_ITSELF) $(PETSC_LIBS))

$(BUILD)/petsc-loading: $(call objects,test/petsc/loading.c test/petsc/diffusion.c)
	$(call link,$(PETSC_LIBS))

$(BUILD)/petsc-linking: $(call objects,test/petsc/linking.c)
$(BUILD)/petsc-hard-cases: $(call objects,test/petsc/hard_cases.c)
$(BUILD)/petsc-linking $(BUILD)/petsc-hard-cases: $(call objects,test/petsc/diffusion.c) $(PLUGIN)
	$(call link,-L$(BUILD) -lshingle_petsc -lshingle $(BESIDE_ITSELF) $(PETSC_LIBS))

.PHONY: petsc test-petsc test-dolfinx perf-ranks install-petsc
petsc: $(PLUGIN) ## build the PETSc plug-in

test-petsc: $(addprefix $(BUILD)/petsc-,loading linking hard-cases) ## test the plug-in on one to eight MPI ranks
	@sh test/petsc/run.sh $(abspath $(BUILD))

test-dolfinx: $(PLUGIN) ## solve Poisson's equation and elasticity in DOLFINx through the plug-in
	@PYTHON='$(PYTHON)' sh test/petsc/dolfinx.sh $(abspath $(BUILD))

perf-ranks: $(PLUGIN) $(addprefix $(BUILD)/peers/,prepare petsc boomeramg) ## measure the plug-in on 1 to 16 ranks; takes SYSTEMS, TABLES or CACHE
	@PYTHON='$(PYTHON)' SYSTEMS='$(SYSTEMS)' TABLES='$(TABLES)' CACHE='$(CACHE)' LAUNCHER='$(LAUNCHER)' \
	    sh perf/ranks/run.sh $(abspath $(BUILD))

install-petsc: install $(PLUGIN) ## install, with the plug-in and its header
	$(Q)install -m 755 $(PLUGIN) '$(DESTDIR)$(LIBDIR)'
	$(Q)install -m 644 src/petsc/shingle_petsc.h '$(DESTDIR)$(INCLUDEDIR)'
