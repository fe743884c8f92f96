# Each goal names the groups of .make/deps.sh that it needs. One run of that script serves all the goals, so
# two installers never compete for the lock, and whatever depends on $(READY) waits for it.

NEEDS.deps := build test
NEEDS.ablation := build plot
NEEDS.perf-peers := build plot petsc peers
NEEDS.perf-applications := build plot petsc peers applications
NEEDS.test-applications := $(NEEDS.perf-applications)
NEEDS.perf-estimates := build test
NEEDS.perf-regret := build test petsc peers
NEEDS.soak-large := build applications
NEEDS.perf-numa := build test guest
NEEDS.petsc := build petsc
NEEDS.test-petsc := build petsc
NEEDS.test-dolfinx := build petsc dolfinx
NEEDS.perf-ranks := build petsc peers applications
NEEDS.test-asan := build test
NEEDS.test-blas := build test
NEEDS.test-blas-quick := build test
NEEDS.test-tsan := build test clang
NEEDS.test-clang := build test clang
NEEDS.test-aarch64 := aarch64
NEEDS.fuzz := build clang
NEEDS.lint := build test clang lint
NEEDS.format := lint

NEEDS := $(sort $(foreach goal,$(MAKECMDGOALS),$(NEEDS.$(goal))))
READY := $(if $(NEEDS),deps)

.PHONY: deps
deps: ## install what building and testing need (Debian, Ubuntu), or say what is missing
	@CC='$(CC)' CXX='$(CXX)' PKG_CONFIG='$(PKG_CONFIG)' PYTHON='$(PYTHON)' FLAGS='$(CPPFLAGS) $(LDFLAGS)' \
	    CHOLMOD='$(CHOLMOD_CFLAGS)' HYPRE='$(HYPRE_CFLAGS)' PETSC='$(PETSC_PACKAGES)' sh .make/deps.sh $(NEEDS)
