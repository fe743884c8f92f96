#include "iterate/iteration.h"

bool probe_open(const iteration *it, cg_run *side)
{
    const operator_pair pair = engine_pair(it->engine);
    arena_reset(pair.work.keep);
    const bool opened = cg_open(&pair, side);
    side->now.found = it->now.found;
    return opened;
}

void probe_close(const iteration *it)
{
    (void)cycle_take_counts(it->m->cycle);
    arena_release(it->work->keep);
}

void probe_restart(cg_run *side)
{
    (void)remove_null_part(&side->now, side->now.r);
    cg_restart(side);
}

bool probe_advance(iteration *it, cg_run *side)
{
    approximation *now = &side->now;
    if (is_out_of_time(it) || cg_step(side) != STEP_TAKEN)
        return false;
    it->result->probe_steps++;
    if (has_null_space(now)) {
        (void)remove_null_part(now, now->r);
        residual_changed(now);
    }
    return true;
}

bool probe_solve(iteration *it, cg_run *side, double reduction, int64_t most_steps)
{
    probe_restart(side);
    const double enough = reduction * side->now.norm;
    while (side->now.norm > enough && most_steps > 0 && probe_advance(it, side))
        most_steps--;
    (void)remove_null_part(&side->now, side->now.x);
    return side->now.norm <= enough;
}
