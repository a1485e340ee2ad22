#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nbdp/navtex_framer.h"
#include "proto/nbdp/navtex_text.h"
#include "tests/unit/support/test.h"

typedef struct {
    navtex_framer framer;
    int64_t sample;
    buffer seen; /* HEADER[text] for each, with ! after an incomplete one */
    navtex_received last;
} bench;

static void record(void *context, const navtex_received *message)
{
    bench *self = context;
    buffer_printf(&self->seen, "%s[%s]%s", message->header, message->text,
                  message->complete ? "" : "!");
    self->last = *message;
}

/* A character a second; $ is the end of an emission. */
static void feed(bench *self, const char *text)
{
    self->framer.sample_rate = 1;
    self->framer.handler = record;
    self->framer.context = self;
    for (; *text; text++)
        navtex_framer_take(&self->framer, &(nbdp_character){(char)(*text == '$' ? 0 : *text),
                                                            self->sample++, 12, 7});
}

TEST(messages_are_found_despite_damage)
{
    static const char *const CASES[][2] = {
        {"RYRY\nZCZC SA12\nA\n\nB\nNNNN\n\nNNNN ZCZC SB13\nC NNNN", "SA12[A\n\nB]SB13[C ]"},
        {"ZCZC SA12\nNNNN", "SA12[]"},
        {"*CZC SA12\nA\nNNN*\n", "SA12[A]"},
        {"\nZC*C SA12\nA\n*NNN$", "SA12[A]"},
        {"\nZCZ* SA12\nA\nN*NN\n", "SA12[A]"},
        {"ZCZC*SA12*\nA1\n*NNNN", "SA12[A1]"},
        {"*+:+: SA12\nA1\n*,,,,\n", "SA12[A1]"},
        {"ZCZC SA*QW\nA\nNNNN", "SA12[A]"},
        {"ZCZC *A*2\nA\nNNNN", "*A*2[A]"},
        {"ZCZC  SA12 \nA\nNNNN", "SA12[A]"},
        {"ZCZC SA12*GALE\nNNNN", "SA12[*GALE]"},
        {"ZCZC SA12 GALE\nNNNN", "SA12[GALE]"},
        {"ZCZC SA12\nNN*NN\nZC*ZC A\nTALLINN*NW\n****\nNNNN",
         "SA12[NN*NN\nZC*ZC A\nTALLINN*NW\n****]"},
        {"ZCZC SA12\nA\n\nZCZC SA13\nB\nZ*ZC SA14\nC$D\nNNNN", "SA12[A]!SA13[B]!SA14[C]!"},
        {"ZCZC S$ZCZC$", "S***[]!"},
        {"JOINED LATE\nNNNN\n$", ""},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        bench test = {0};
        feed(&test, CASES[i][0]);
        assert_string_equal(buffer_text(&test.seen), CASES[i][1]);
        buffer_free(&test.seen);
    }
}

TEST(a_message_has_its_times_and_quality)
{
    bench test = {0};
    feed(&test, "\nZCZC SA12\nA*C*\nNN*N\n");
    assert_int_equal(test.last.first_sample, 1);
    assert_int_equal(test.last.last_sample, 19);
    assert_int_equal(test.last.lost, 2);
    assert_near(test.last.ebn0_db, 12, 1e-6);
    assert_near(test.last.centre_hz, 7, 1e-6);
    buffer_free(&test.seen);
}

TEST(silence_and_the_limit_end_a_message)
{
    bench test = {0};
    feed(&test, "ZCZC SA12\nA");
    navtex_framer_advance(&test.framer, 10 + NAVTEX_FRAMER_SILENCE_S);
    assert_int_equal(test.seen.size, 0);
    navtex_framer_advance(&test.framer, 11 + NAVTEX_FRAMER_SILENCE_S);
    assert_string_equal(buffer_text(&test.seen), "SA12[A]!");
    buffer_free(&test.seen);
    feed(&test, "ZCZC SA13\n");
    for (int i = 0; i < 2 * NAVTEX_FRAMER_LIMIT; i++)
        feed(&test, "A");
    feed(&test, "\nNNNN");
    assert_false(test.last.complete);
    assert_in_range(test.seen.size, NAVTEX_FRAMER_LIMIT - 8, NAVTEX_FRAMER_LIMIT + 8);
    buffer_free(&test.seen);
}

static void add_random(rng *random, const char *const *pieces, uint32_t count, buffer *text)
{
    for (uint32_t n = rng_below(random, 100); n > 0; n--)
        buffer_printf(text, "%s", pieces[rng_below(random, count)]);
}

TEST(any_prepared_text_comes_back_after_any_rubbish)
{
    static const char *const PIECES[] = {"N", "NN", "ZC",   "ZCZC", "*",
                                         " ", "\n", ",,,,", "+:+:", "SA12"};
    rng random = {9};
    for (int round = 0; round < 3000; round++) {
        buffer rubbish = {0}, text = {0}, body = {0};
        add_random(&random, PIECES, COUNT_OF(PIECES), &rubbish);
        add_random(&random, PIECES, COUNT_OF(PIECES), &text);
        navtex_text_prepare(buffer_text(&text), &body, NULL);
        char *framed = navtex_text_frame("KB07", buffer_text(&body));
        char *expected = mem_printf("KB07[%s]", buffer_text(&body));
        bench test = {0};
        feed(&test, buffer_text(&rubbish));
        feed(&test, framed);
        assert_contains(buffer_text(&test.seen), "KB07");
        assert_string_equal(strstr(buffer_text(&test.seen), "KB07"), expected);
        free(framed);
        free(expected);
        buffer_free(&test.seen);
        buffer_free(&rubbish);
        buffer_free(&text);
        buffer_free(&body);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(messages_are_found_despite_damage),
        cmocka_unit_test(a_message_has_its_times_and_quality),
        cmocka_unit_test(silence_and_the_limit_end_a_message),
        cmocka_unit_test(any_prepared_text_comes_back_after_any_rubbish),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
