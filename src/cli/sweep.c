#include "cli/sweep.h"

#include "cli/complain.h"

#include <stdlib.h>
#include <string.h>

/* An option applies where the governing one has one of these values; "-" is none, and "+" any above 0. */
typedef struct rule {
    const char *option, *governor;
    const char *values[3];
    const char *need;
} rule;

static const rule RULES[] = {
    {"copies", "network", {"local"}, "network local"},
    {"takeover", "network", {"local"}, "network local"},
    {"servers", "network", {"server-client"}, "network server-client"},
    {"workers", "network", {"master-worker", "server-client"}, "network master-worker or server-client"},
    {"fault-spread", "network", {"master-worker", "server-client"}, "network master-worker or server-client"},
    {"relaxation", "method", {"fixed"}, "method fixed"},
    {"survivor-count", "method", {"accelerated"}, "method accelerated"},
    {"directions", "method", {"-", "auto", "fcg"}, "method fcg"},
    {"corrupt-target", "corrupt-rate", {"+"}, "corrupt-rate"},
    {"corrupt-bit", "corrupt-rate", {"+"}, "corrupt-rate"},
    {"stall-ms", "stall-rate", {"+"}, "stall-rate"},
    /* Two ways to say when workers fail: given both, the sweep takes one after the other. */
    {"fault-rate", "weibull", {"-"}, "a setting without weibull"},
    {"weibull", "fault-rate", {"-"}, "a setting without fault-rate"},
};

static const rule *rule_for(const axis *which)
{
    for (size_t k = 0; k < sizeof RULES / sizeof *RULES; k++)
        if (strcmp(RULES[k].option, which->flag->name) == 0)
            return &RULES[k];
    return NULL;
}

const char *axis_value(const axis *which, int32_t index)
{
    if (index >= which->count)
        return NULL;
    const char *value = which->values;
    while (index-- > 0)
        value += strlen(value) + 1;
    return value;
}

static const char *current_value(const sweep *plan, const char *name)
{
    for (const axis *each = plan->axes; each < plan->axes + plan->count; each++)
        if (strcmp(each->flag->name, name) == 0)
            return axis_value(each, each->at);
    return NULL;
}

static bool applies(const sweep *plan, const axis *which)
{
    const rule *condition = rule_for(which);
    if (!condition)
        return true;
    const char *value = current_value(plan, condition->governor);
    const char *word = !value ? "-" : strtod(value, NULL) > 0.0 ? "+" : value;
    for (int32_t k = 0; k < 3 && condition->values[k]; k++)
        if (strcmp(condition->values[k], word) == 0)
            return true;
    return false;
}

/* Counts like an odometer, the last axis fastest. Returns false when it is back at the start. */
static bool turn(sweep *plan)
{
    for (int32_t k = plan->count - 1; k >= 0; k--) {
        axis *wheel = &plan->axes[k];
        if (++wheel->at < wheel->count + (rule_for(wheel) != NULL))
            return true;
        wheel->at = 0;
    }
    return false;
}

static bool is_consistent(const sweep *plan)
{
    for (const axis *each = plan->axes; each < plan->axes + plan->count; each++)
        if (applies(plan, each) != (each->at < each->count))
            return false;
    return true;
}

bool sweep_advance(sweep *plan)
{
    do
        plan->started = !plan->started || turn(plan);
    while (plan->started && !is_consistent(plan));
    return plan->started;
}

/* A Weibull law has commas of its own, so several are given by repeating the flag. */
static bool extend_axis(axis *which, const char *list, shingle_solver *solver)
{
    const char *separators = strcmp(which->flag->name, "weibull") == 0 ? "" : ",";
    char *grown = realloc(which->values, which->bytes + strlen(list) + 1);
    if (!grown)
        return COMPLAIN("out of memory");
    which->values = grown;
    char *rest = memcpy(grown + which->bytes, list, strlen(list) + 1);
    which->bytes += strlen(list) + 1;
    for (const char *value = strsep(&rest, separators); value; value = strsep(&rest, separators)) {
        if (!accepted(solver, shingle_set(solver, which->flag->name, value)))
            return false;
        which->count++;
    }
    return true;
}

static bool add_axis(const arguments *given, const shingle_option_info *flag, shingle_solver *solver,
                     sweep *plan)
{
    axis *added = &plan->axes[plan->count++];
    *added = (axis){.flag = flag};
    for (const setting *each = given->settings; each < given->settings + given->count; each++)
        if (each->flag == flag && !extend_axis(added, each->value, solver))
            return false;
    return true;
}

static bool shapes_setup(const shingle_option_info *flag)
{
    return strcmp(flag->group, flag_named(ABLATE, "cycle")->group) == 0 || strcmp(flag->name, "kernel") == 0;
}

static bool check_relevance(sweep *plan)
{
    while (sweep_advance(plan))
        for (axis *each = plan->axes; each < plan->axes + plan->count; each++)
            each->ever_applies |= each->at < each->count;
    for (const axis *each = plan->axes; each < plan->axes + plan->count; each++)
        if (!each->ever_applies && each->count > 1)
            return COMPLAIN("a sweep over %s needs %s", each->flag->name, rule_for(each)->need);
    for (const axis *each = plan->axes; each < plan->axes + plan->count; each++)
        if (!each->ever_applies)
            remark("%s is ignored: it needs %s", each->flag->name, rule_for(each)->need);
    return true;
}

/* What shapes the set-up changes most slowly. In the table of options, the method and the network, which
 * may change the cycle, stand before the rates. */
bool sweep_plan(const arguments *given, shingle_solver *solver, sweep *plan)
{
    for (int32_t pass = 0; pass < 2; pass++) {
        for (int32_t k = 0; flag_at(ABLATE, k); k++) {
            const shingle_option_info *flag = flag_at(ABLATE, k);
            if (flag_is_library_option(flag) && argument(given, flag->name) &&
                shapes_setup(flag) == (pass == 0) && !add_axis(given, flag, solver, plan))
                return false;
        }
    }
    return check_relevance(plan);
}

void sweep_arguments(const sweep *plan, const arguments *given, arguments *current)
{
    *current = (arguments){.command = given->command, .matrix = given->matrix};
    for (const setting *each = given->settings; each < given->settings + given->count; each++)
        if (!flag_is_library_option(each->flag))
            current->settings[current->count++] = *each;
    for (const axis *each = plan->axes; each < plan->axes + plan->count; each++)
        if (each->at < each->count)
            current->settings[current->count++] = (setting){each->flag, axis_value(each, each->at)};
}

void sweep_release(sweep *plan)
{
    for (int32_t k = 0; k < plan->count; k++)
        free(plan->axes[k].values);
}
