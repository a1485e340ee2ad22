#include "proto/nbdp/arq/text.h"

enum {
    COMPACT_AFTER = 4096
};

static const arq_burst COMMAND_BLOCKS[] = {
    [ARQ_COMMAND_OVER] = {ARQ_BLOCK, {NBDP_FIGURE_SHIFT, NBDP_PLUS, NBDP_QUESTION}},
    [ARQ_COMMAND_WRU] = {ARQ_BLOCK, {NBDP_FIGURE_SHIFT, NBDP_WRU, NBDP_BETA}},
    [ARQ_COMMAND_END] = {ARQ_BLOCK, {NBDP_ALPHA, NBDP_ALPHA, NBDP_ALPHA}},
    [ARQ_COMMAND_IDLE] = {ARQ_BLOCK, {NBDP_BETA, NBDP_BETA, NBDP_BETA}},
};

bool arq_text_check(const char *text, char before, const char *field, sc_error *err)
{
    for (size_t i = 0; text[i]; before = text[i++]) {
        if (!nbdp_is_printable(text[i]))
            return error_set(err, ERROR_INVALID, field,
                             "byte %zu (0x%02X) is not in the telegraph alphabet", i + 1,
                             (unsigned char)text[i]);
        if (before == '+' && text[i] == '?')
            return error_set(err, ERROR_INVALID, field,
                             "\"+?\" cannot be sent as text, because it hands over the turn");
    }
    return true;
}

void arq_queue_add_text(arq_queue *self, const char *text)
{
    buffer_append(&self->items, text, strlen(text));
}

void arq_queue_add_command(arq_queue *self, arq_command command)
{
    buffer_append(&self->items, &(uint8_t){(uint8_t)command}, 1);
}

size_t arq_queue_waiting(const arq_queue *self)
{
    return self->items.size - self->done.item;
}

static bool is_command(uint8_t item)
{
    return item <= ARQ_COMMAND_IDLE;
}

/* The next signal of the character at the end of a piece, which grows by it. */
static uint8_t next_signal(arq_queue *self, arq_piece *piece)
{
    arq_place *at = &piece->end;
    nbdp_case shift = at->shift;
    self->scratch.size = 0;
    nbdp_encode_text((char[]){(char)self->items.data[at->item], 0}, &shift, &self->scratch);
    uint8_t signal = self->scratch.data[at->part++];
    if (at->part == self->scratch.size) {
        *at = (arq_place){.item = at->item + 1, .shift = shift};
        piece->characters++;
    }
    return signal;
}

arq_piece arq_queue_peek(arq_queue *self)
{
    arq_piece piece = {.block = COMMAND_BLOCKS[ARQ_COMMAND_IDLE], .end = self->done};
    const uint8_t *items = self->items.data;
    if (arq_queue_waiting(self) && is_command(items[piece.end.item])) {
        piece.command = items[piece.end.item];
        piece.block = COMMAND_BLOCKS[piece.command];
        piece.end = (arq_place){.item = piece.end.item + 1};
        return piece;
    }
    for (int i = 0; i < ARQ_BLOCK; i++)
        if (piece.end.item < self->items.size && !is_command(items[piece.end.item]))
            piece.block.signals[i] = next_signal(self, &piece);
    return piece;
}

void arq_queue_advance(arq_queue *self, const arq_piece *piece)
{
    self->done = piece->end;
    if (self->done.item < COMPACT_AFTER)
        return;
    self->items.size -= self->done.item;
    memmove(self->items.data, self->items.data + self->done.item, self->items.size + 1);
    self->done.item = 0;
}

void arq_queue_restate(arq_queue *self)
{
    self->done = (arq_place){.item = self->done.item};
}

void arq_queue_free(arq_queue *self)
{
    buffer_free(&self->items);
    buffer_free(&self->scratch);
    self->done = (arq_place){0};
}

arq_command arq_printer_take(arq_printer *self, arq_burst block, char text[ARQ_BLOCK + 2])
{
    arq_command command = ARQ_NO_COMMAND;
    size_t length = 0;
    for (int i = 0; i < ARQ_BLOCK; i++) {
        uint8_t signal = block.signals[i];
        if (signal == NBDP_BETA) /* 3.7.11.2, note 1 */
            continue;
        char character = nbdp_decode_signal(signal, &self->shift);
        if (self->after_plus && character != '?')
            text[length++] = '+';
        if (self->after_plus && character == '?') {
            command = command ? command : ARQ_COMMAND_OVER;
        } else if (self->shift == NBDP_FIGURES && signal == NBDP_WRU) {
            command = ARQ_COMMAND_WRU;
        } else if (character && character != '+') {
            text[length++] = character;
        }
        self->after_plus = character == '+';
    }
    text[length] = 0;
    return command;
}
