/* The `shorecast` command: finds the subcommand and runs it. */
#include <stdio.h>
#include <string.h>

#include "services/cli/commands.h"

#define CLI_ADDRESS(name) &cli_##name,
static const cli_command *const COMMANDS[] = {CLI_COMMANDS(CLI_ADDRESS) NULL};

/* Whether the first word of a command's name is `word`. */
static bool starts_with_word(const cli_command *command, const char *word)
{
    size_t length = strcspn(command->name, " ");
    return strlen(word) == length && strncmp(command->name, word, length) == 0;
}

/* Lists the commands, or those whose first word is `family`. */
static void print_commands(FILE *out, const char *family)
{
    const char *example = NULL;
    fprintf(out, "Usage: shorecast COMMAND [OPTIONS]\n\nCommands:\n");
    for (const cli_command *const *each = COMMANDS; *each; each++) {
        if (family && !starts_with_word(*each, family))
            continue;
        fprintf(out, "  %-14s %s\n", (*each)->name, (*each)->summary);
        example = example ? example : (*each)->example;
    }
    fprintf(out, "\nEvery command has --help. Example:\n  %s\n", example ? example : "");
}

static bool asks_for_help(const char *word)
{
    return word && (!strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help"));
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], "--version") == 0)
        return cli_run(&cli_version, 1, argv);
    const char *family = NULL;
    for (const cli_command *const *each = COMMANDS; argc > 1 && *each; each++) {
        if (!starts_with_word(*each, argv[1]))
            continue;
        family = argv[1];
        const char *second = strchr((*each)->name, ' ');
        if (!second)
            return cli_run(*each, argc - 1, argv + 1);
        if (argc > 2 && strcmp(second + 1, argv[2]) == 0)
            return cli_run(*each, argc - 2, argv + 2);
    }
    const char *word = argc > 1 ? argv[family ? 2 : 1] : NULL;
    if (asks_for_help(word)) {
        print_commands(stdout, family);
        return CLI_OK;
    }
    if (word)
        fprintf(stderr, "shorecast: unknown command \"%s\"\n", word);
    print_commands(stderr, family);
    return CLI_USAGE;
}
