# Demonstrations, benchmarks and experiments.

.PHONY: run perf soak soak-large ablation perf-peers perf-applications test-applications perf-estimates perf-regret
run: $(BUILD)/shingle ## solve the paper's problem without and with faults
	@sh .make/demonstrate.sh $<

$(BUILD)/shingle-perf: $(call objects,$(wildcard perf/*.c) test/matrices/system.c) $(BUILD)/internal.a
	$(call link,$(OPENBLAS_LIBS))

perf: $(BUILD)/shingle-perf ## measure the kernels, the phases of a solve and the scaling
	@$<

$(BUILD)/shingle-soak: $(call objects,$(wildcard perf/soak/*.c) test/matrices/system.c) $(BUILD)/internal.a
	$(call link)

soak: $(BUILD)/shingle-soak ## run a campaign of mixed faults, also on the folder MATRICES if given
	@$< $(MATRICES)

RUN_PYTHON = PYTHONPATH=perf $(PYTHON) -B
RUN_WITH_PACKAGE = PYTHONPATH='perf:$(PYTHON_BUILD)' $(PYTHON) -B
SYSTEMS_FOLDER = $(or $(CACHE),$(BUILD)/applications/cache)
LARGE_SYSTEMS = $(shell sed -n 's/^    {"\([a-z0-9_]*\)".*/\1/p' perf/soak/large.c)
soak-large: $(BUILD)/shingle-soak ## flip bits in 1,000 solves of application systems, and time the checks
	@for name in $(LARGE_SYSTEMS); do [ -f $(SYSTEMS_FOLDER)/$$name.petsc ] || \
	    $(RUN_PYTHON) -m applications.generate $$name $(SYSTEMS_FOLDER) || exit; done
	@$< large cost $(SYSTEMS_FOLDER)

ablation: $(BUILD)/shingle ## rerun the paper's experiments, with tables and figures
	@sh perf/ablation/run.sh $< $(BUILD)/ablation

CHOLMOD_CFLAGS ?= -isystem /usr/include/suitesparse
HYPRE_CFLAGS ?= -isystem /usr/include/hypre
HYPRE_LIBS ?= -lHYPRE
PEERS_CFLAGS = $(CHOLMOD_CFLAGS) $(HYPRE_CFLAGS) $(PETSC_CFLAGS)
PEERS_SHARED := $(call objects,perf/peers/trial.c perf/peers/workload.c test/matrices/system.c)
PEERS_MPI := $(call objects,perf/peers/ranks.c)
peers = $(addprefix $(BUILD)/peers/,$1)
PEERS_PROGRAMS := $(call peers,prepare judge shingle cholmod boomeramg ams pfmg petsc)

$(call peers,cholmod): PEER_LIBS = -lcholmod
$(call peers,boomeramg ams pfmg): PEER_LIBS = $(HYPRE_LIBS) $(PETSC_LIBS)
$(call peers,petsc): PEER_LIBS = $(PETSC_LIBS)
$(call peers,boomeramg ams pfmg petsc): $(PEERS_MPI)
$(call peers,boomeramg ams pfmg): $(call objects,perf/peers/hypre_cg.c)
$(call peers,boomeramg ams): $(call objects,perf/peers/hypre_ij.c)
$(call peers,prepare): $(call objects,test/matrices/matrix_file.c)
$(call peers,prepare judge ams): $(call objects,perf/peers/files.c)
$(call peers,prepare judge ams shingle): $(BUILD)/libshingle.a
$(PEERS_PROGRAMS): $(BUILD)/peers/%: $(BUILD)/perf/peers/%.o $(PEERS_SHARED)
	$(call link,$(PEER_LIBS))

perf-peers: $(PEERS_PROGRAMS) ## compare with hypre, PETSc and CHOLMOD; takes WORKLOADS, SOLVERS or MATRICES
	@WORKLOADS='$(WORKLOADS)' SOLVERS='$(SOLVERS)' MATRICES='$(MATRICES)' REPEATS='$(REPEATS)' \
	    sh perf/peers/run.sh $(BUILD)/peers

RACERS = $(if $(filter stored none,$(PEERS)),$(call peers,judge),$(PEERS_PROGRAMS))
race_flag = $(if $($1),--$2='$($1)')
perf-applications: $(BUILD)/shingle $(RACERS) ## race the peers on systems from applications; takes SYSTEMS, SEEDS or SCALES
	@$(RUN_PYTHON) -m applications.main $(BUILD) $(call race_flag,SYSTEMS,systems) $(call race_flag,SEEDS,seeds) \
	    $(call race_flag,SCALES,scales) $(call race_flag,REPEATS,repeats) $(call race_flag,PEERS,peers) \
	    $(call race_flag,OPTIONS,options) $(call race_flag,CACHE,cache) $(call race_flag,CORES,cores) \
	    $(call race_flag,LAUNCHER,launcher) $(call race_flag,PROGRAM,program) $(call race_flag,FAULT_RATE,fault-rate)

test-applications: $(BUILD)/shingle $(PEERS_PROGRAMS) python ## test the generators and the measurements at small sizes
	@SHINGLE_BUILD=$(BUILD) $(RUN_WITH_PACKAGE) -m unittest discover -s test/applications

perf-estimates: python ## set the error estimate beside the true error on 500 random systems; takes SEEDS or SIZES
	@$(RUN_WITH_PACKAGE) -m wild.estimates $(or $(CACHE),$(BUILD)/wild) $(call race_flag,SEEDS,seeds) \
	    $(call race_flag,SIZES,sizes) $(call race_flag,STRATEGIES,strategies) $(call race_flag,CORES,cores)

perf-regret: $(BUILD)/shingle python $(call peers,prepare boomeramg petsc) ## time the default beside four plain choices on random systems; takes SEEDS or SIZES
	@$(RUN_WITH_PACKAGE) -m wild.regret --build=$(BUILD) $(call race_flag,SEEDS,seeds) \
	    $(call race_flag,SIZES,sizes) $(call race_flag,CORES,cores) $(call race_flag,REPEATS,repeats) \
	    $(call race_flag,SECONDS_EACH,seconds) $(call race_flag,WAIT,wait)
