# Tests. Each test/*/test_*.c is a Check program.

TESTS := test/*/test_*.c
SUPPORT_SOURCES := $(wildcard test/support/*.c)
THREAD_TESTS := $(sort $(wildcard test/runtime/test_*.c test/*/test_*thread*.c test/*/test_*late*.c))
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard $(TESTS)))

$(BUILD)/support.a: $(call objects,$(SUPPORT_SOURCES))
	$(archive)

# Some tests judge the library by LAPACK; the others leave it to load OpenBLAS.
$(TEST_PROGRAMS): %: %.o $(BUILD)/support.a $(BUILD)/internal.a
	$(call link,$(CHECK_LIBS) $(if $(shell grep -l theory_chain.h $(patsubst $(BUILD)/%,%.c,$@)),$(OPENBLAS_LIBS)))

$(filter $(BUILD)/test/cli/%,$(TEST_PROGRAMS)): | $(BUILD)/shingle

.PHONY: test-conditioning test test-unit test-install test-symbols test-released test-dist check-matrices
test: test-unit test-symbols test-released test-install test-python test-pip ## run the C, Fortran and Python tests, and test installed copies

test-unit: $(TEST_PROGRAMS) ## run the Check programs only; TESTS='test/io/test_*.c' picks some
	@LAUNCHER='$(LAUNCHER)' sh .make/run-tests.sh $^

test-conditioning: ## compare 500 random singular and ill-conditioned systems with their exact solutions
	@SYSTEMS=$(or $(SYSTEMS),500) $(MAKE) TESTS=test/api/test_conditioning.c test-unit

test-symbols: $(BUILD)/libshingle.so $(BUILD)/libshingle.a
	@sh test/install/symbols.sh src/package/symbols.txt $^

test-released: $(BUILD)/shingle $(BUILD)/libshingle.so $(FORTRAN_LIBRARY) ## check that what was written for an earlier release still works
	@CC='$(CC)' CXX='$(CXX)' FC='$(FC)' sh test/released/run.sh $(BUILD)

test-install: all ## use an installed copy from C, C++ and Fortran, and run the Fortran tests
	@MAKE='$(MAKE)' CC='$(CC)' CXX='$(CXX)' FC='$(FC)' PKG_CONFIG='$(PKG_CONFIG)' sh test/install/run.sh

test-dist: dist ## unpack the tarball elsewhere, then build and test it; DIST_GOALS replaces `test`
	@MAKE='$(MAKE)' sh test/install/tarball.sh $(TARBALL) $(or $(DIST_GOALS),test)

$(BUILD)/check-matrices: $(call objects,$(wildcard test/matrices/*.c)) $(BUILD)/libshingle.a
	$(call link)

check-matrices: $(BUILD)/check-matrices ## solve and verify every matrix in the folder MATRICES
	$(if $(MATRICES),,$(error name a folder, as in: make check-matrices MATRICES=dir))
	@$< '$(MATRICES)'

# The same sources built another way, each in a folder of its own.

SANITIZE := -g -fno-omit-frame-pointer -fno-sanitize-recover=all
ASAN := CFLAGS='-O1 $(SANITIZE) -fsanitize=address,undefined' CPPFLAGS=-DSHINGLE_ARENA_MALLOC
TSAN := CFLAGS='-O1 $(SANITIZE) -fsanitize=thread' CPPFLAGS=-DSHINGLE_ARENA_MALLOC
ARCHER = $(firstword $(wildcard $(shell clang -print-resource-dir)/../../libarcher.so) libarcher.so)

.PHONY: test-asan test-tsan test-clang test-aarch64 fuzz
test-asan: | $(READY) ## run the Check programs under AddressSanitizer and UBSan
	@ASAN_OPTIONS=allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	    $(MAKE) BUILD=$(BUILD)/asan $(ASAN) test-unit

# ThreadSanitizer cannot see how libgomp synchronises; Archer tells it how clang's runtime does. Archer does
# not survive a fork, and without forking Check has no time limit of its own.
test-tsan: | $(READY) ## run the threading tests under ThreadSanitizer
	@CK_FORK=no OMP_TOOL_LIBRARIES=$(ARCHER) TSAN_OPTIONS='ignore_noninstrumented_modules=1 halt_on_error=1' \
	    $(MAKE) BUILD=$(BUILD)/tsan CC=clang $(TSAN) TESTS='$(THREAD_TESTS)' LAUNCHER='timeout 300' test-unit

test-clang: | $(READY) ## build with clang and run the tests
	@$(MAKE) BUILD=$(BUILD)/clang CC=clang test

# Debian has no Check for a cross compiler without a second architecture, so test/cross stands in for it.
test-aarch64: | $(READY) ## cross-compile the kernels for aarch64 and test them under qemu
	@$(MAKE) BUILD=$(BUILD)/aarch64 CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar LDFLAGS= \
	    LIBRARY_SOURCES='$(filter-out src/kernels/avx%,$(wildcard src/kernels/*.c src/runtime/*.c))' \
	    SUPPORT_SOURCES=test/cross/check.c TESTS='$(wildcard test/kernels/test_*.c)' \
	    DEPENDENCY_CFLAGS= DEPENDENCY_LIBS=-lm CHECK_CFLAGS=-Itest/cross CHECK_LIBS= \
	    LAUNCHER='qemu-aarch64 -L /usr/aarch64-linux-gnu' test-unit

FUZZ_SECONDS ?= 60
$(BUILD)/fuzz-readers: $(call objects,test/fuzz/readers.c src/runtime/failure.c $(wildcard src/io/*.c))
	$(call link,-fsanitize=fuzzer)

# Small chunks put a boundary of the read buffer inside short inputs.
fuzz: | $(READY) ## fuzz the file readers for FUZZ_SECONDS
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='-O1 $(SANITIZE) -fsanitize=fuzzer-no-link,address,undefined' \
	    CPPFLAGS=-DSOURCE_CHUNK=64 $(BUILD)/fuzz/fuzz-readers
	@mkdir -p $(BUILD)/fuzz/corpus
	$(BUILD)/fuzz/fuzz-readers -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -artifact_prefix=$(BUILD)/fuzz/ \
	    $(BUILD)/fuzz/corpus $(wildcard test/fuzz/corpus)
