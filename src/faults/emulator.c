#include "faults/emulator.h"

#include "runtime/minmax.h"

#include <math.h>

static void choose(void *context, round_state *round)
{
    emulator *faults = context;
    pool *pools = faults->pools[round->level];
    const int32_t count = faults->pool_count[round->level];
    faults->play = faults->plays[round->level]++;
    faults->attempt = 0;
    round->chosen_count = 0;
    for (int32_t p = 0; p < count; p++)
        pool_choose(&pools[p], random_key(key_for(faults, DRAW_CHOICE, round->level), p), round);
    if (count == 0 || faults->settings.sampling == SAMPLING_GREEDY)
        round_choose_all(NULL, round);
    else if (pools[count - 1].first + pools[count - 1].count < round->count)
        round->chosen[round->chosen_count++] = round->count - 1; /* the reliable coarse server */
}

/* The attempted subproblems come pool by pool. */
static void judge_pools(emulator *faults, uint64_t key, round_state *round, int32_t *attempted, int32_t count)
{
    for (int32_t p = 0, first = 0; p < faults->pool_count[round->level]; p++) {
        const pool *own = &faults->pools[round->level][p];
        int32_t end = own->count == round->count ? count : first;
        while (end < count && attempted[end] < own->first + own->count)
            end++;
        int32_t dealt = end - first;
        if (faults->settings.sampling == SAMPLING_GREEDY)
            dealt = pool_keep_greediest(own, round, attempted + first, dealt);
        pool_lose(own, &faults->settings, random_key(key, p), round, attempted + first, dealt);
        first = end;
    }
}

/* A thread that is down loses all that it has computed in this step. A retry is a new chance. */
static void judge_threads(const emulator *faults, uint64_t key, round_state *round, const int32_t *attempted,
                          int32_t count)
{
    const local_set *locals = round->locals;
    for (int32_t k = 0; k < count; k++) {
        const int32_t s = attempted[k];
        const int32_t thread = s < locals->count ? round->batches[locals->place[s].batch].solver : 0;
        if (faults->attempt == 0 ? faults->threads.down[thread]
                                 : random_uniform(key, thread) < faults->down_share)
            round->fate[s] = FATE_LOST;
    }
}

static void judge(void *context, round_state *round, int32_t *attempted, int32_t count)
{
    emulator *faults = context;
    const uint64_t key = key_for(faults, DRAW_LOSS, round->level);
    if (faults->settings.network == NETWORK_LOCAL)
        local_network_judge(&faults->net, key_for(faults, DRAW_TAKEOVER, 0), round);
    else if (faults->settings.network == NETWORK_THREADS)
        judge_threads(faults, key, round, attempted, count);
    else
        judge_pools(faults, key, round, attempted, count);
    faults->attempt++;
}

static double delay(void *context, const round_state *round, int32_t which)
{
    const emulator *faults = context;
    const bool stalls =
        random_uniform(key_for(faults, DRAW_STALL, round->level), which) < faults->settings.stall_rate;
    return stalls ? 1e-3 * faults->settings.stall_ms : 0.0;
}

/* The caller's chances, or else chances in proportion to the subproblems' sizes; NULL for uniform ones. */
static const double *chances_for(const emulator *faults, const fault_target *target, const round_state *round)
{
    if (!faults->referee.by_chance || target->hints->chances.values)
        return faults->referee.by_chance ? target->hints->chances.values : NULL;
    const transfer p = hierarchy_interpolation(target->h);
    double *chance = ARENA_NEW(faults->memory, double, round->count);
    for (int32_t s = 0; s < round->count && chance; s++)
        chance[s] = s < round->locals->count ? round->locals->place[s].rows : p.columns * p.block;
    return chance;
}

static int32_t share_of(int32_t total, int32_t part, int32_t parts)
{
    return (int32_t)((int64_t)total * part / parts);
}

static bool create_pools(emulator *faults, const fault_target *target, const round_state *round)
{
    const int32_t l = round->level;
    const fault_settings *settings = &faults->settings;
    const bool served = settings->network == NETWORK_SERVER_CLIENT;
    const int32_t dealt = served ? round->locals->count : round->count;
    const int32_t count = served ? min_int(settings->servers, dealt) : 1;
    const int32_t workers = l == 0 && settings->workers > 0 ? min_int(settings->workers, dealt) : dealt;
    const double *chance = l == 0 ? chances_for(faults, target, round) : NULL;
    pool *pools = faults->pools[l] = ARENA_NEW(faults->memory, pool, count);
    for (int32_t p = 0; p < count && !arena_failed(faults->memory); p++) {
        const int32_t first = share_of(dealt, p, count);
        const int32_t size = share_of(dealt, p + 1, count) - first;
        const int32_t clients = share_of(workers, p + 1, count) - share_of(workers, p, count);
        (void)pool_create(faults->memory, settings, random_key(key_for(faults, DRAW_OUTAGE, l), p), first,
                          size, workers == dealt ? size : min_int(clients, size), chance, &pools[p]);
    }
    faults->pool_count[l] = count;
    return !arena_failed(faults->memory);
}

static shingle_error create_network(emulator *faults, const fault_target *target, failure *why)
{
    const uint64_t key = key_for(faults, DRAW_OUTAGE, 0);
    bool created = true;
    if (faults->settings.network == NETWORK_THREADS) {
        created = outages_create(faults->memory, &faults->settings, key, team_capacity(target->work.team),
                                 &faults->threads);
    } else if (faults->settings.network == NETWORK_LOCAL) {
        const workspace work = workspace_keeping(&target->work, faults->memory);
        const transfer p = hierarchy_interpolation(target->h);
        if (system_keep_rows(&target->work, target->system, why) != SHINGLE_OK)
            return why->code;
        created = local_network_create(&work, &faults->settings, key, cycle_round(target->cycle, 0)->locals,
                                       &p, &target->system->kept_rows, &faults->net);
    } else {
        for (int32_t l = 0; created && l < target->h->level_count; l++)
            created =
                !cycle_round(target->cycle, l) || create_pools(faults, target, cycle_round(target->cycle, l));
    }
    arena_release(target->work.scratch);
    return created ? SHINGLE_OK : FAIL_MEMORY(why);
}

static shingle_error check_fit(const emulator *faults, const fault_target *target, failure *why)
{
    const fault_settings *settings = &faults->settings;
    const bool served = settings->network == NETWORK_SERVER_CLIENT;
    if (settings->workers > faults->referee.subproblems)
        return FAIL(why, SHINGLE_ERROR_OPTION, "workers is %d, but there are only %d subproblems",
                    settings->workers, faults->referee.subproblems);
    if (served && settings->workers > 0 && settings->workers < settings->servers)
        return FAIL(why, SHINGLE_ERROR_OPTION,
                    "workers is %d, which leaves some of the %d servers without a client", settings->workers,
                    settings->servers);
    if (settings->network == NETWORK_LOCAL && target->system->apply)
        return FAIL(why, SHINGLE_ERROR_OPTION,
                    "network local needs a matrix, to find each node's neighbours");
    for (int32_t k = 0; k < 2; k++) {
        const per_subproblem *given = k == 0 ? &target->hints->weights : &target->hints->chances;
        if (given->values && given->count != faults->referee.subproblems)
            return FAIL(why, SHINGLE_ERROR_OPTION, "%d %s were given for %d subproblems", given->count,
                        k == 0 ? "weights" : "probabilities", faults->referee.subproblems);
    }
    return SHINGLE_OK;
}

/* Under the scope `all`, a single subdomain is not lost as a whole: the tasks of its triangular solves are.
 */
static bool loses_subproblems(const emulator *faults, const fault_target *target)
{
    return !(faults->settings.scope == SCOPE_ALL && hierarchy_is_direct(target->h) &&
             faults->settings.network != NETWORK_LOCAL);
}

static bool needs_referee(const emulator *faults, const fault_target *target)
{
    const fault_settings *settings = &faults->settings;
    return (workers_can_fail(settings) && loses_subproblems(faults, target)) ||
           settings->network == NETWORK_LOCAL || faults->referee.workers < faults->referee.subproblems ||
           settings->corrupt_rate > 0.0 || settings->stall_rate > 0.0 || settings->deadline_ms > 0.0 ||
           checks_are_on(settings) || target->hints->callback.solve;
}

static double mean_share(const emulator *faults)
{
    double dealt = 1.0;
    for (int32_t p = 0; p < faults->pool_count[0]; p++)
        dealt = min_real(dealt, (double)faults->pools[0][p].workers / faults->pools[0][p].count);
    return dealt * (1.0 - pow(faults->down_share, faults->rounds.retries + 1.0));
}

/* Where workers fail independently, three standard deviations stand in for a bound. */
static double safe_survivors(const emulator *faults, int32_t workers)
{
    const double mean = faults->down_share;
    const bool counted = faults->settings.weibull[0] == 0.0 && faults->pool_count[0] > 0;
    const double stray =
        counted ? pool_spread(&faults->settings, workers) : 3.0 * sqrt(mean * (1.0 - mean) / workers);
    return floor((1.0 - mean - stray) * workers + 1e-9);
}

static double safe_share(const emulator *faults)
{
    double share = faults->pool_count[0] > 0
                       ? 1.0
                       : safe_survivors(faults, faults->referee.workers) / faults->referee.subproblems;
    for (int32_t p = 0; p < faults->pool_count[0]; p++)
        share =
            min_real(share, safe_survivors(faults, faults->pools[0][p].workers) / faults->pools[0][p].count);
    return share > 0.0 && faults->rounds.retries == 0 ? share : mean_share(faults);
}

void emulator_reset(emulator *faults, const fault_settings *settings)
{
    const bool flips_matrix = settings->corrupt_rate > 0.0 && (settings->corrupt_target == TARGET_ALL ||
                                                               settings->corrupt_target == TARGET_MATRIX);
    const bool checks = checks_are_on(settings);
    *faults = (emulator){{checks, flips_matrix && !checks, settings->workers > 0,
                          .samples_greedily = settings->sampling == SAMPLING_GREEDY},
                         *settings,
                         faults->memory,
                         .down_share = outage_share(settings)};
    faults->tasks = (loss_rule){settings->scope == SCOPE_ALL ? faults->down_share : 0.0,
                                key_for(faults, DRAW_TASK_LOSS, 0), .poison = settings->poison != 0};
}

bool emulator_watch_tasks(emulator *faults, thread_team *team, const problem_hints *hints)
{
    const fault_settings *settings = &faults->settings;
    const bool may_discard = workers_can_fail(settings) || settings->corrupt_rate > 0.0 ||
                             settings->deadline_ms > 0.0 || checks_are_on(settings) || hints->callback.solve;
    return !may_discard || ledger_open(team, &faults->tasks);
}

double emulator_stop_watching(thread_team *team)
{
    const task_times times = ledger_times(team);
    ledger_close(team);
    return times.all > 0.0 ? times.discarded / times.all : 0.0;
}

shingle_error referee_bind(solve_referee *referee, const fault_target *target, failure *why)
{
    emulator *faults = (emulator *)referee;
    const fault_settings *settings = &faults->settings;
    arena_reset(faults->memory);
    for (int32_t l = 0; l < MOST_LEVELS; l++)
        faults->pool_count[l] = 0;
    faults->threads.count = 0;
    faults->tasks.down = NULL;
    faults->rounds = (round_referee){.context = faults,
                                     .choose = choose,
                                     .judge = loses_subproblems(faults, target) ? judge : NULL,
                                     .delay = settings->stall_rate > 0.0 ? delay : NULL,
                                     .tamper = settings->corrupt_rate > 0.0 ? corrupt_result : NULL,
                                     .retries = settings->on_fault == ON_FAULT_RETRY ? settings->retries : 0,
                                     .deadline = 1e-3 * settings->deadline_ms,
                                     .checks = referee->checks,
                                     .poison = settings->poison != 0,
                                     .filling = (hole_filling)settings->filling};
    referee->subproblems = cycle_round(target->cycle, 0)->count;
    referee->workers = settings->workers > 0 ? settings->workers : referee->subproblems;
    referee->rounds = needs_referee(faults, target) ? &faults->rounds : NULL;
    referee->by_chance = referee->workers < referee->subproblems &&
                         (settings->sampling == SAMPLING_WEIGHTED ||
                          (settings->sampling == SAMPLING_AUTO && target->hints->chances.values));
    referee->uniform = settings->network == NETWORK_MASTER_WORKER &&
                       (referee->workers == 1 || !(referee->by_chance || referee->samples_greedily));
    referee->drops = faults->down_share > 0.0 && faults->rounds.retries == 0;
    if (check_fit(faults, target, why) != SHINGLE_OK || ((referee->rounds || workers_can_fail(settings)) &&
                                                         create_network(faults, target, why) != SHINGLE_OK))
        return why->code;
    faults->tasks.down = faults->threads.count > 0 ? faults->threads.down : NULL;
    referee->mean_share = mean_share(faults);
    referee->safe_share = safe_share(faults);
    const bool prepared = cycle_prepare(&target->work, target->h, target->cycle, referee->rounds);
    cycle_round(target->cycle, 0)->weight = target->hints->weights.values;
    arena_release(target->work.scratch);
    return prepared ? SHINGLE_OK : FAIL_MEMORY(why);
}

bool referee_begin_step(solve_referee *referee, const fault_target *target, double *x, double *r)
{
    emulator *faults = (emulator *)referee;
    const bool local = faults->settings.network == NETWORK_LOCAL;
    if (local && x)
        local_network_store(target->work.team, &faults->net, x, r);
    faults->step++;
    faults->play = faults->attempt = 0;
    for (int32_t l = 0; l < MOST_LEVELS; l++) {
        faults->plays[l] = 0;
        for (int32_t p = 0; p < faults->pool_count[l]; p++)
            outages_advance(&faults->pools[l][p].failures);
    }
    outages_advance(&faults->threads);
    if (local)
        outages_advance(&faults->net.failures);
    return local && x && local_network_recall(target->work.team, &faults->net, x, r);
}

bool referee_start_retrying(solve_referee *referee)
{
    fault_settings *settings = &((emulator *)referee)->settings;
    const bool may = settings->on_fault == ON_FAULT_AUTO && settings->network != NETWORK_LOCAL;
    settings->on_fault = may ? ON_FAULT_RETRY : settings->on_fault;
    return may;
}
