/* What the subcommands of `shorecast` share: their description, options and exit statuses. */
#pragma once

#include <jansson.h>

#include "common/util/error.h"

enum {
    CLI_OK = 0,
    CLI_FAILED = 1, /* bad input or failure */
    CLI_USAGE = 2,
    CLI_MAX_OPTIONS = 32,
};

typedef struct {
    const char *name;  /* without the dashes */
    char letter;       /* the short form, or 0 */
    const char *value; /* what the value is called in the help; NULL for a switch */
    const char *help;
} cli_option;

typedef struct cli_call cli_call;

typedef struct {
    const char *name;      /* one or two words */
    const char *summary;   /* one line */
    const char *arguments; /* as the usage line shows them */
    const char *details;   /* a paragraph, or NULL */
    const char *example;
    const cli_option *options; /* ended by {0}; may be NULL */
    int min_operands;
    int max_operands;
    int (*run)(const cli_call *call);
} cli_command;

struct cli_call {
    const cli_command *command;
    const char *values[CLI_MAX_OPTIONS]; /* by position in command->options */
    char **operands;
    int operand_count;
};

/* Reads the options that follow the command's name, answers --help, and runs the command. */
int cli_run(const cli_command *command, int argc, char **argv);

/* An option's value: NULL when it is absent, "" for a switch that is given. */
const char *cli_value(const cli_call *call, const char *name);

/* Each reads an option into `value`, which keeps its default when the option is absent. */
bool cli_int(const cli_call *call, const char *name, int64_t min, int64_t max, int64_t *value,
             sc_error *err);
bool cli_double(const cli_call *call, const char *name, double min, double max, double *value,
                sc_error *err);

/* Reports wrong usage and returns CLI_USAGE. */
int cli_usage(const cli_call *call, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Reports a failure and returns CLI_FAILED. */
int cli_fail(const cli_call *call, const sc_error *err);

/* Prints one line of JSON on standard output, and releases it. */
void cli_print(json_t *result);
