#include "iterate/iteration.h"

bool probe_open(const iteration *it, probe *side)
{
    approximation *now = &side->now;
    *now = (approximation){it->engine->work,      it->now.system, it->engine->h->kernels,
                           it->now.rows,          it->now.length, .partials = it->now.partials,
                           .found = it->now.found};
    side->input = (method_input){now, it->engine->cycle, NULL, .parameters.directions = 1};
    arena_reset(now->work.keep);
    now->x = new_vector(now, sizeof(double));
    now->r = new_vector(now, sizeof(double));
    now->rounded = new_vector(now, now->kernels->real_size);
    now->d = new_vector(now, now->kernels->real_size);
    side->state = flexible_cg.create(&side->input);
    return !arena_failed(now->work.keep);
}

void probe_close(const iteration *it)
{
    (void)cycle_take_counts(it->engine->cycle);
    arena_release(it->engine->work.keep);
}

void probe_restart(probe *side)
{
    flexible_cg.restart(side->state, &side->input);
    (void)remove_null_part(&side->now, side->now.r);
    residual_changed(&side->now);
}

bool probe_advance(iteration *it, probe *side)
{
    approximation *now = &side->now;
    if (is_out_of_time(it) ||
        flexible_cg.step(side->state, &side->input,
                         cycle_apply(side->input.cycle, NULL, now->rounded, now->d)) != STEP_TAKEN)
        return false;
    it->result->probe_steps++;
    if (has_null_space(now)) {
        (void)remove_null_part(now, now->r);
        residual_changed(now);
    }
    return true;
}

bool probe_solve(iteration *it, probe *side, double reduction, int64_t most_steps)
{
    probe_restart(side);
    const double enough = reduction * side->now.norm;
    while (side->now.norm > enough && most_steps > 0 && probe_advance(it, side))
        most_steps--;
    (void)remove_null_part(&side->now, side->now.x);
    return side->now.norm <= enough;
}
