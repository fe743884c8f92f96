#include "cli/arguments.h"

#include "cli/complain.h"
#include "spelling/suggest.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The rest is room for what the commands put, which is at most each flag once. */
enum { MOST_TYPED = MOST_SETTINGS / 2 };

/* fault-rates for fault-rate, strategies for strategy, deadlines for deadline-ms. */
static bool is_plural_of(const char *word, const char *name)
{
    size_t shared = 0;
    while (word[shared] && word[shared] == name[shared])
        shared++;
    word += shared;
    name += shared;
    if (strcmp(name, "y") == 0)
        return strcmp(word, "ies") == 0;
    return strcmp(word, "s") == 0 && (*name == '\0' || strcmp(name, "-ms") == 0);
}

static const shingle_option_info *find_flag(command_id command, const char *word, const char *name)
{
    if (strcmp(word, "-h") == 0)
        return flag_named(command, "help");
    if (strcmp(word, "-o") == 0 || strcmp(word, "--output") == 0)
        return flag_named(command, command == ABLATE ? "csv" : "output");
    if (word[1] != '-')
        return NULL;
    const shingle_option_info *flag = flag_named(command, name);
    for (int32_t k = 0; !flag && command == ABLATE && flag_at(command, k); k++)
        if (flag_is_library_option(flag_at(command, k)) && is_plural_of(name, flag_at(command, k)->name))
            flag = flag_at(command, k);
    return flag;
}

static void refuse_flag(command_id command, const char *command_name, const char *word, const char *name)
{
    suggestion guess = suggestion_for(name);
    for (int32_t k = 0; flag_at(command, k); k++)
        suggestion_consider(&guess, flag_at(command, k)->name);
    if (guess.best)
        remark("%s has no option %s; did you mean --%s?", command_name, word, guess.best);
    else
        remark("%s has no option %s; see shingle %s --help", command_name, word, command_name);
}

/* Takes words[*at], and moves on to the next word if that is its value. */
static bool parse_flag(char *const *words, int32_t *at, arguments *given)
{
    const char *equals = strchr(words[*at], '=');
    char word[64];
    (void)snprintf(word, sizeof word, "%.*s", (int)strcspn(words[*at], "="), words[*at]);
    const char *name = word + (word[1] == '-' ? 2 : 1);
    const shingle_option_info *flag = find_flag(given->command, word, name);
    if (!flag) {
        refuse_flag(given->command, words[0], word, name);
        return false;
    }
    if (!flag->value && equals)
        return COMPLAIN("%s takes no value", word);
    const char *value = !flag->value ? "" : equals ? equals + 1 : words[++*at];
    if (flag->value && (!value || !*value || (!equals && strncmp(value, "--", 2) == 0)))
        return COMPLAIN("%s needs a value: %s", word, flag->value);
    if (given->count == MOST_TYPED)
        return COMPLAIN("there are more than %d options", MOST_TYPED);
    given->settings[given->count++] = (setting){flag, value};
    return true;
}

bool arguments_parse(command_id command, char *const *words, arguments *given)
{
    *given = (arguments){.command = command};
    bool flags_ended = false;
    for (int32_t at = 1; words[at]; at++) {
        const char *word = words[at];
        if (flags_ended || word[0] != '-' || word[1] == '\0') {
            if (given->matrix)
                return COMPLAIN("%s takes one matrix, not both '%s' and '%s'%s", words[0], given->matrix,
                                word, flag_named(command, "rhs") ? "; a right-hand side follows --rhs" : "");
            given->matrix = word;
        } else if (strcmp(word, "--") == 0) {
            flags_ended = true;
        } else if (!parse_flag(words, &at, given)) {
            return false;
        }
    }
    return true;
}

static int32_t last_place(const arguments *given, const char *name)
{
    int32_t place = given->count - 1;
    while (place >= 0 && strcmp(given->settings[place].flag->name, name) != 0)
        place--;
    return place;
}

const char *argument(const arguments *given, const char *name)
{
    const int32_t place = last_place(given, name);
    return place >= 0 ? given->settings[place].value : NULL;
}

void arguments_put(arguments *given, const char *name, const char *value)
{
    const int32_t place = last_place(given, name);
    given->settings[place >= 0 ? place : given->count++] = (setting){flag_named(given->command, name), value};
}

void arguments_put_default(arguments *given, const char *name, const char *value)
{
    if (!argument(given, name))
        arguments_put(given, name, value);
}

bool argument_count(const arguments *given, const char *name, int32_t most, int32_t *number)
{
    const char *text = argument(given, name);
    text = text ? text : flag_named(given->command, name)->default_value;
    if (!text)
        return true;
    char *end = NULL;
    const int64_t value = strtoll(text, &end, 10);
    if (*end != '\0' || value < 1 || value > most)
        return COMPLAIN("%s must be a whole number from 1 to %d, not '%.60s'", name, most, text);
    *number = (int32_t)value;
    return true;
}
