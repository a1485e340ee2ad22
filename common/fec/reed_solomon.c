#include "common/fec/reed_solomon.h"

#include <fec.h>

#include "common/util/mem.h"

enum {
    BITS = REED_SOLOMON_SYMBOL_BITS,
    FULL_LENGTH = 127,
    FIELD_POLYNOMIAL = 0x89,
};

struct reed_solomon {
    void *codec;
    int length;
    int data_symbols;
};

reed_solomon *reed_solomon_create(int length, int data_symbols)
{
    reed_solomon *code = mem_alloc(1, sizeof *code);
    code->length = length;
    code->data_symbols = data_symbols;
    code->codec =
        init_rs_char(BITS, FIELD_POLYNOMIAL, 1, 1, length - data_symbols, FULL_LENGTH - length);
    if (!code->codec)
        abort(); /* out of memory, as in mem_alloc */
    return code;
}

void reed_solomon_encode(const reed_solomon *code, const uint8_t *data, uint8_t *codeword)
{
    uint8_t symbols[FULL_LENGTH] = {0};
    for (int i = 0; i < code->data_symbols * BITS; i++)
        symbols[i / BITS] = symbols[i / BITS] << 1 | data[i];
    encode_rs_char(code->codec, symbols, symbols + code->data_symbols);
    for (int i = 0; i < code->length * BITS; i++)
        codeword[i] = symbols[i / BITS] >> (BITS - 1 - i % BITS) & 1;
}

void reed_solomon_destroy(reed_solomon *code)
{
    if (code)
        free_rs_char(code->codec);
    free(code);
}
