#include "services/cli/cli.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/util/text.h"

enum {
    FIRST_LONG_CODE = 256
};

static int option_count(const cli_command *command)
{
    int count = 0;
    while (command->options && command->options[count].name)
        count++;
    return count;
}

static void print_help(const cli_command *command)
{
    printf("Usage: shorecast %s %s\n\n%s.\n", command->name, command->arguments, command->summary);
    if (command->details)
        printf("%s\n", command->details);
    printf("\nOptions:\n");
    for (int i = 0; i < option_count(command); i++) {
        const cli_option *option = &command->options[i];
        char form[64];
        snprintf(form, sizeof form, "%c%c%c --%s %s", option->letter ? '-' : ' ',
                 option->letter ? option->letter : ' ', option->letter ? ',' : ' ', option->name,
                 option->value ? option->value : "");
        printf("  %-30s %s\n", form, option->help);
    }
    printf("  %-30s %s\n\nExample:\n  %s\n", "-h, --help", "show this help", command->example);
}

/* Describes the command's options to getopt_long. */
static void describe_options(const cli_command *command, struct option *longs, char *shorts)
{
    int count = option_count(command);
    shorts = stpcpy(shorts, ":h");
    for (int i = 0; i < count; i++) {
        const cli_option *option = &command->options[i];
        longs[i] = (struct option){option->name, option->value ? required_argument : no_argument,
                                   NULL, FIRST_LONG_CODE + i};
        if (option->letter)
            shorts += sprintf(shorts, "%c%s", option->letter, option->value ? ":" : "");
    }
    longs[count] = (struct option){"help", no_argument, NULL, 'h'};
}

int cli_run(const cli_command *command, int argc, char **argv)
{
    struct option longs[CLI_MAX_OPTIONS + 2] = {0};
    char shorts[2 * CLI_MAX_OPTIONS + 3];
    describe_options(command, longs, shorts);
    cli_call call = {.command = command};
    for (int code; (code = getopt_long(argc, argv, shorts, longs, NULL)) != -1;) {
        if (code == 'h') {
            print_help(command);
            return CLI_OK;
        }
        if (code == ':')
            return cli_usage(&call, "%s needs a value", argv[optind - 1]);
        if (code == '?')
            return cli_usage(&call, "unknown option %s", argv[optind - 1]);
        for (int i = 0; i < option_count(command); i++)
            if (code == FIRST_LONG_CODE + i || code == command->options[i].letter)
                call.values[i] = optarg ? optarg : "";
    }
    call.operands = argv + optind;
    call.operand_count = argc - optind;
    if (call.operand_count < command->min_operands)
        return cli_usage(&call, "an argument is missing");
    if (call.operand_count > command->max_operands)
        return cli_usage(&call, "unexpected argument \"%s\"", call.operands[command->max_operands]);
    return command->run(&call);
}

const char *cli_value(const cli_call *call, const char *name)
{
    for (int i = 0; i < option_count(call->command); i++)
        if (strcmp(call->command->options[i].name, name) == 0)
            return call->values[i];
    return NULL;
}

bool cli_int(const cli_call *call, const char *name, int64_t min, int64_t max, int64_t *value,
             sc_error *err)
{
    const char *text = cli_value(call, name);
    if (text && !text_to_int(text, min, max, value))
        return error_set(err, ERROR_INVALID, name,
                         "--%s must be a whole number from %lld to %lld, not \"%s\"", name,
                         (long long)min, (long long)max, text);
    return true;
}

bool cli_double(const cli_call *call, const char *name, double min, double max, double *value,
                sc_error *err)
{
    const char *text = cli_value(call, name);
    if (text && !text_to_double(text, min, max, value))
        return error_set(err, ERROR_INVALID, name,
                         "--%s must be a number from %g to %g, not \"%s\"", name, min, max, text);
    return true;
}

int cli_usage(const cli_call *call, const char *format, ...)
{
    const cli_command *command = call->command;
    va_list args;
    va_start(args, format);
    fprintf(stderr, "shorecast %s: ", command->name);
    vfprintf(stderr, format, args);
    va_end(args);
    fprintf(stderr, "\nUsage: shorecast %s %s\nSee `shorecast %s --help`.\n", command->name,
            command->arguments, command->name);
    return CLI_USAGE;
}

int cli_fail(const cli_call *call, const sc_error *err)
{
    fprintf(stderr, "shorecast %s: %s\n", call->command->name, err->text);
    return CLI_FAILED;
}

void cli_print(json_t *result)
{
    json_dumpf(result, stdout, JSON_COMPACT | JSON_REAL_PRECISION(10));
    putchar('\n');
    fflush(stdout);
    json_decref(result);
}
