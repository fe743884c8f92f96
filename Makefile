BUILD ?= build
CFLAGS ?= -O3 -g
FLAGS = -std=c11 -D_GNU_SOURCE -fopenmp -fPIC -fvisibility=hidden -fno-math-errno -Iinclude -Isrc \
        -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(shell pkg-config --cflags openblas)
LIBS = $(shell pkg-config --libs openblas) -lamd -lz -lm

LIBRARY := $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/%,$(wildcard src/*/*.c)))
PROGRAM := $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/cli/*.c))
SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard test/support/*.c))
TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard test/*/test_*.c))

all: $(BUILD)/shingle
$(BUILD)/src/kernels/%.o: FLAGS += -ffp-contract=fast
$(BUILD)/src/kernels/avx2_%.o: FLAGS += -mavx2 -mfma
$(BUILD)/src/kernels/avx512_%.o: FLAGS += -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma
$(BUILD)/test/%.o: FLAGS += -Itest -Wno-conversion
$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(CFLAGS) -MMD -MP -c $< -o $@
$(BUILD)/internal.a: $(LIBRARY)
	rm -f $@ && $(AR) rcs $@ $^
$(BUILD)/support.a: $(SUPPORT)
	rm -f $@ && $(AR) rcs $@ $^
$(BUILD)/shingle: $(PROGRAM) $(BUILD)/internal.a
	$(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@
$(TESTS): %: %.o $(BUILD)/support.a $(BUILD)/internal.a
	$(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(LIBS) $(shell pkg-config --libs check) -o $@
test: $(TESTS)
	@set -e; for t in $(TESTS); do $$t; done
.PHONY: all test
-include $(wildcard $(BUILD)/*/*/*.d)
