#include "proto/vdes/puncture.h"

#include <string.h>

#include "common/fec/turbo.h"
#include "common/util/mem.h"

/* For each step, how many times X, Y0, Y1, X', Y0' and Y1' are sent; then a space. */
typedef struct {
    const char *name;
    const char *steps;
} pattern;

/* Table 5. */
static const pattern DATA[] = {
    {"0", "111011"},
    {"1", "101011 111011 111001 111011"},
    {"2", "111001 110011"},
    {"3", "101001 101011 101001 111001"},
    {"4", "110010"},
    {"5", "100000 101001 001001 101001 101001 001001 101001 101001 001001 101001 101001 001001"},
    {"6", "110000 100010"},
    {"7", "100000 100000 100000 101001"},
    {"7a", "100000 100000 100000 110010"},
    {"7b", "100000 110000 100000 100010"},
    {"8", "101000 100000 100000 100000 100000 100001"},
    {"9", "100000 110000 100010 100000 100000 100000 100000 100000 100000 100000"},
};

/* Table 6. */
static const pattern TAILS[] = {
    {"0", "311000 311000 311000 000311 000311 000311"},
    {"1", "311000 311000 211000 000211 000211 000311"},
    {"2", "211000 211000 211000 000211 000211 000211"},
    {"2a", "111000 111000 111000 000111 000111 000111"},
    {"2b", "111000 111000 110000 000111 000111 000110"},
    {"2c", "110000 110000 110000 000110 000110 000110"},
    {"2d", "110000 100000 100000 000110 000100 000100"},
    {"2e", "211000 211000 210000 000211 000211 000200"},
    {"3", "111000 211000 211000 000211 000111 000111"},
    {"4", "210000 210000 210000 000210 000210 000210"},
    {"4a", "210000 210000 200000 000210 000210 000010"},
    {"5", "111000 111000 101000 000111 000111 000101"},
    {"6", "110000 110000 110000 000110 000110 000110"},
    {"6a", "110000 110000 100000 000110 000110 000100"},
    {"6b", "110000 100000 100000 000110 000100 000100"},
    {"7", "100000 101000 101000 000100 000101 000100"},
    {"7a", "110000 100000 100000 000110 000100 000100"},
    {"7b", "110000 110000 110000 000110 000110 000110"},
    {"8", "101000 101000 101000 000101 000101 000101"},
    {"8a", "101000 101000 101000 000101 000101 000100"},
    {"8b", "101000 101000 100000 000101 000101 000100"},
    {"9", "110000 100000 100000 000110 000100 000100"},
};

static const char *steps_of(const pattern *table, size_t count, const char *name)
{
    for (size_t i = 0; name && i < count; i++)
        if (strcmp(table[i].name, name) == 0)
            return table[i].steps;
    return "000000";
}

/* Repeats a pattern over the steps from `first` to before `end`. Returns the new count. */
static size_t list(const char *steps, size_t first, size_t end, uint32_t *places, size_t count)
{
    size_t period = (strlen(steps) + 1) / (TURBO_PLACES + 1);
    for (size_t step = first; step < end; step++) {
        const char *copies = steps + (step - first) % period * (TURBO_PLACES + 1);
        for (size_t place = 0; place < TURBO_PLACES; place++)
            for (int copy = '0'; copy < copies[place]; copy++, count++)
                if (places)
                    places[count] = (uint32_t)(step * TURBO_PLACES + place);
    }
    return count;
}

size_t vdes_puncture_places(const vdes_code *code, uint32_t *places)
{
    size_t bits = (size_t)code->k1 * code->k2;
    size_t count = list(steps_of(DATA, COUNT_OF(DATA), code->puncture), 0, bits, places, 0);
    return list(steps_of(TAILS, COUNT_OF(TAILS), code->tail), bits, bits + TURBO_TAIL_STEPS, places,
                count);
}
