/* A strict reader of JSON, by the grammar of RFC 8259. Each skip returns NULL where the text breaks it. */
#ifndef TEST_CLI_JSON_H
#define TEST_CLI_JSON_H

#include "program.h"

static inline const char *skip_space(const char *at)
{
    return at ? at + strspn(at, " \n\r\t") : NULL;
}

static inline const char *skip_digits(const char *at)
{
    return at && isdigit((unsigned char)*at) ? at + strspn(at, "0123456789") : NULL;
}

static inline const char *skip_number(const char *at)
{
    at += *at == '-';
    at = *at == '0' ? at + 1 : skip_digits(at);
    if (at && *at == '.')
        at = skip_digits(at + 1);
    if (at && (*at == 'e' || *at == 'E'))
        at = skip_digits(at + 1 + (at[1] == '+' || at[1] == '-'));
    return at;
}

static inline const char *skip_string(const char *at)
{
    if (!at || *at != '"')
        return NULL;
    for (at++; *at != '"'; at += 1 + (*at == '\\'))
        if ((unsigned char)*at < ' ' || (*at == '\\' && (!at[1] || !strchr("\"\\/bfnrtu", at[1]))))
            return NULL;
    return at + 1;
}

static inline const char *skip_value(const char *at)
{
    at = skip_space(at);
    if (strncmp(at, "null", 4) == 0)
        return at + 4;
    if (*at != '{' && *at != '[')
        return *at == '"' ? skip_string(at) : skip_number(at);
    const int closing = *at == '{' ? '}' : ']';
    if (*skip_space(at + 1) == closing)
        return skip_space(at + 1) + 1;
    do {
        if (closing == '}') {
            at = skip_space(skip_string(skip_space(at + 1)));
            if (!at || *at != ':')
                return NULL;
        }
        at = skip_space(skip_value(at + 1));
    } while (at && *at == ',');
    return at && *at == closing ? at + 1 : NULL;
}

static inline void assert_one_object(const char *text)
{
    const char *end = skip_space(skip_value(text));
    ck_assert_msg(*text == '{' && end && *end == '\0', "not one JSON object: %.1000s", text);
}

/* The text from the key's first value on. */
static inline const char *member(const char *text, const char *key)
{
    char quoted[64];
    (void)snprintf(quoted, sizeof quoted, "\"%s\":", key);
    const char *found = strstr(text, quoted);
    ck_assert_msg(found != NULL, "no key %s in: %.1000s", key, text);
    return found ? skip_space(found + strlen(quoted)) : "";
}

/* A number in the object that the last run printed. */
static inline double figure(const char *key)
{
    assert_one_object(out);
    ck_assert_msg(skip_number(member(out, key)) != NULL, "%s is no number", key);
    return strtod(member(out, key), NULL);
}

static inline void assert_word(const char *key, const char *word)
{
    assert_one_object(out);
    const char *value = member(out, key);
    ck_assert_msg(*value == '"' && strncmp(value + 1, word, strlen(word)) == 0 &&
                      value[strlen(word) + 1] == '"',
                  "%s is not %s: %.40s", key, word, value);
}

#endif
