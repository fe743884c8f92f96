#!/bin/sh
# Usage: run.sh BUILD
# The programs verify their own answers; this script checks that Shingle did the work, and as it was told.
# shellcheck disable=SC2046 # faults() gives a list of words
set -u
build=$1 log=$1/petsc-test.log
passed=0 failed=0
export OMP_NUM_THREADS=1 OMPI_MCA_mpi_yield_when_idle=1 MPIR_CVAR_ENABLE_HEAVY_YIELD=1

launch() {
    sh .make/mpirun.sh "$@" >"$log" 2>&1
}

load() {
    ranks=$1
    shift
    launch "$ranks" "$build/petsc-loading" -dll_append "$build/libshingle_petsc.so" -ksp_type fgmres -ksp_view \
        -ksp_converged_reason -options_left "$@"
}

# The options that make the preconditioner with the prefix $1 a Shingle that loses a fifth of its solves.
faults() {
    echo "-$1pc_type shingle -$1pc_shingle_fault_rate 0.2 -$1pc_shingle_subdomains 16"
}

says() {
    grep -E -q -e "$1" "$log"
}

worked_under_faults() {
    says 'solves_discarded: [1-9]' && says 'There are no unused options'
}

alone_on_two_threads() {
    load 1 $(faults '') -pc_shingle_threads 2 && worked_under_faults && says 'set-ups: 1, refreshes: 1,'
}

under_block_jacobi() {
    load 2 -pc_type bjacobi $(faults sub_) && worked_under_faults && says 'set-ups: 1, refreshes: 1,'
}

under_additive_schwarz_with_flexible_cg() {
    load 2 -ksp_type fcg -ksp_norm_type unpreconditioned -pc_type asm -pc_asm_type basic -pc_asm_overlap 4 \
        $(faults sub_) -sub_pc_shingle_solve -sub_pc_shingle_tol 1e-3 && worked_under_faults
}

as_multigrid_smoother() {
    load 2 -pc_type mg -pc_mg_levels 3 -pc_mg_galerkin -mg_levels_ksp_type richardson -mg_levels_pc_type bjacobi \
        $(faults mg_levels_sub_) -ksp_max_it 25 && worked_under_faults
}

as_multigrid_coarse_solver() {
    load 2 -pc_type mg -pc_mg_levels 2 -pc_mg_galerkin -mg_coarse_pc_type redundant $(faults mg_coarse_redundant_) \
        -mg_coarse_redundant_pc_shingle_solve -ksp_max_it 15 && worked_under_faults
}

as_gamg_coarse_solver_with_an_empty_rank() {
    load 2 -pc_type gamg -mg_coarse_sub_pc_type shingle -mg_coarse_sub_pc_shingle_solve && says 'type: shingle'
}

on_symmetric_storage() {
    load 1 -dm_mat_type sbaij -mat_ignore_lower_triangular -pc_type shingle && says 'type: seqsbaij'
}

linked_with_a_prefix() {
    launch 1 "$build/petsc-linking" -heat_ksp_view && says 'set-ups: 2, refreshes: 1,'
}

across_ranks_in_no_more_steps() {
    for count in 1 2 6; do
        load "$count" -pc_type shingle -ksp_max_it 14 && says 'cycle: restricted' && says 'set-ups: 1, refreshes: 1,' || return
    done
    says 'levels across 6 ranks'
}

with_plain_cg() {
    load 3 -pc_type shingle -ksp_type cg -ksp_norm_type unpreconditioned -ksp_max_it 14 && says 'cycle: symmetric' &&
        ! says 'may stall'
}

# These two stop on the preconditioned residual, and in single precision the true one would stay at 1e-4.
with_minres_and_gmres() {
    for count in 1 3; do
        for method in minres gmres; do
            load "$count" -pc_type shingle -ksp_type $method -ksp_rtol 1e-12 -ksp_max_it 16 && says 'precision: double' || return
        done
    done
}

follows_the_method_further_out() {
    load 2 -pc_type bjacobi -sub_pc_type shingle && says 'cycle: restricted' &&
        load 2 -ksp_type cg -ksp_norm_type unpreconditioned -pc_type bjacobi -sub_pc_type shingle && says 'cycle: symmetric'
}

across_ranks_under_faults() {
    load 4 -ksp_type fcg -ksp_norm_type unpreconditioned -pc_type shingle -pc_shingle_fault_rate 0.2 -ksp_max_it 24 &&
        worked_under_faults && ! says 'may stall'
}

with_a_rank_lost_in_every_step() {
    load 8 -ksp_type fcg -ksp_norm_type unpreconditioned -pc_type shingle -pc_shingle_lost_ranks 1 -ksp_max_it 24 &&
        worked_under_faults
}

as_an_inner_solve_across_ranks() {
    ! load 2 -pc_type shingle -pc_shingle_solve && says 'pc_type ksp -ksp_ksp_type fcg -ksp_pc_type shingle' &&
        load 2 -pc_type ksp -ksp_ksp_type fcg -ksp_pc_type shingle -ksp_max_it 4
}

on_other_distributed_storage() {
    load 2 -dm_mat_type sbaij -mat_ignore_lower_triangular -pc_type shingle && says 'type: mpisbaij' &&
        load 2 -dm_mat_type baij -pc_type shingle && says 'type: mpibaij'
}

advises_a_flexible_method_under_faults() {
    load 2 -ksp_type cg $(faults '')
    [ "$(grep -c 'faults change .* cg may stall.* Use -ksp_type fcg' "$log")" -eq 1 ]
}

lets_the_users_overlap_come_first() {
    for count in 1 2; do
        load "$count" -ksp_type cg -pc_type shingle -pc_shingle_overlap 1 -ksp_max_it 1
        says 'cycle: restricted' && says 'need not be symmetric' || return
    done
}

hard_case() {
    launch 1 "$build/petsc-hard-cases" -case "$@" && launch 3 "$build/petsc-hard-cases" -case "$@"
}

withdraws_hints_after_a_reset() { hard_case reset -pc_shingle_strategy multilevel; }
withdraws_a_null_space() { hard_case null_space; }
solves_with_the_transpose() { hard_case transpose; }
lets_bad_values_be_retried() { hard_case bad_values; }
follows_the_method() { hard_case method; }
solves_with_large_blocks() { hard_case large_blocks -pc_shingle_strategy multilevel -ksp_max_it 20; }
takes_many_near_null_vectors() { hard_case many_vectors -pc_shingle_strategy multilevel -ksp_max_it 20; }
takes_near_null_vectors_from_the_dm() { hard_case dm -pc_shingle_strategy multilevel -ksp_max_it 20; }

transposes_identity_rows() {
    launch 1 "$build/petsc-hard-cases" -case identity_rows -ksp_type preonly -ksp_norm_type none -pc_shingle_solve \
        -pc_shingle_tol 1e-10 && hard_case identity_rows -ksp_type fgmres -ksp_max_it 30
}

# The option on-fault is no switch, so it must not be taken for one.
takes_petscs_booleans() {
    for value in '' true; do
        load 1 -pc_type shingle -pc_shingle_corrupt_rate 0.05 -pc_shingle_corrupt_target results -pc_shingle_on_fault drop \
            -pc_shingle_checks $value && worked_under_faults || return
    done
    load 1 -pc_type shingle -pc_shingle_corrupt_rate 0.05 -pc_shingle_corrupt_target results -pc_shingle_checks 0
    says 'solves_discarded: 0'
}

refuses_to_lose_every_rank() {
    ! load 2 -pc_type shingle -pc_shingle_lost_ranks 2 && says 'so that a rank survives'
}

refuses_a_senseless_option() {
    ! load 1 -pc_type shingle -pc_shingle_fault_rate 1.5 && says 'Shingle: .*fault-rate'
}

reports_a_failed_solve() {
    ! load 1 $(faults '') -pc_shingle_solve -pc_shingle_fault_rate 1 && says 'DIVERGED_PC_FAILED'
}

for case in alone_on_two_threads under_block_jacobi under_additive_schwarz_with_flexible_cg as_multigrid_smoother \
    as_multigrid_coarse_solver as_gamg_coarse_solver_with_an_empty_rank on_symmetric_storage linked_with_a_prefix \
    across_ranks_in_no_more_steps with_plain_cg with_minres_and_gmres across_ranks_under_faults \
    with_a_rank_lost_in_every_step as_an_inner_solve_across_ranks on_other_distributed_storage \
    advises_a_flexible_method_under_faults lets_the_users_overlap_come_first withdraws_hints_after_a_reset \
    withdraws_a_null_space solves_with_the_transpose lets_bad_values_be_retried follows_the_method takes_petscs_booleans \
    solves_with_large_blocks takes_many_near_null_vectors takes_near_null_vectors_from_the_dm transposes_identity_rows \
    follows_the_method_further_out refuses_to_lose_every_rank refuses_a_senseless_option reports_a_failed_solve; do
    if $case; then
        passed=$((passed + 1))
        echo "ok      $case"
    else
        failed=$((failed + 1))
        cat "$log"
        echo "FAILED  $case"
    fi
done
echo "$passed passed, $failed failed"
[ $failed -eq 0 ]
