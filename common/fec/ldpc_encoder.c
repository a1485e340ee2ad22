#include <string.h>

#include "common/fec/ldpc.h"

enum {
    CORE_ROWS = 4
};

/* Adds to `sum` what the first `columns` blocks of `word` give to the checks of one block row. */
static void add_row(const ldpc_code *code, int row, int columns, const uint8_t *word, uint8_t *sum)
{
    int lift = code->lift;
    for (int column = 0; column < columns; column++) {
        int shift = code->shifts[row * code->columns + column];
        if (shift < 0)
            continue;
        const uint8_t *block = word + column * lift;
        for (int r = 0; r < lift - shift; r++)
            sum[r] ^= block[r + shift];
        for (int r = lift - shift; r < lift; r++)
            sum[r] ^= block[r + shift - lift];
    }
}

void ldpc_code_encode(const ldpc_code *code, const uint8_t *data, uint8_t *codeword)
{
    uint8_t word[LDPC_MAX_COLUMNS * LDPC_MAX_LIFT] = {0};
    int data_bits = ldpc_code_data_bits(code);
    int known = code->columns - code->rows;
    memcpy(word, data, data_bits);

    for (int row = 0; row < CORE_ROWS; row++)
        add_row(code, row, known, word, word + known * code->lift);
    known++;
    for (int row = 0; row < code->rows && known < code->columns; row++) {
        if (code->shifts[row * code->columns + known] < 0)
            continue;
        add_row(code, row, known, word, word + known * code->lift);
        known++;
    }

    memcpy(codeword, word, data_bits);
    memcpy(codeword + data_bits, word + data_bits + code->padding,
           ldpc_code_length(code) - data_bits);
}
