#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nbdp/alphabet.h"
#include "proto/nbdp/navtex_text.h"
#include "tests/unit/support/test.h"

#define WORDS_50 "THE LIGHT ON THE OUTER MOLE IS OUT AND A BUOY LIES"

static void assert_prepared(const char *const cases[][2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        buffer out = {0};
        navtex_text_prepare(cases[i][0], &out, NULL);
        assert_string_equal(buffer_text(&out), cases[i][1]);
        buffer_free(&out);
    }
}

TEST(letters_are_spelt)
{
    static const char *const CASES[][2] = {
        {"Tromsø Ålesund Straße Þórshöfn Łeba İzmir Đà Nẵng",
         "TROMSO ALESUND STRASSE THORSHOFN LEBA IZMIR DA NANG"},
        {"A\u030Alesund cœur ﬁrth Ｎ５", "ALESUND COEUR FIRTH N5"},
        {"Πειραιάς ΨΑΡΆ Мурманск Керчь Їжак", "PEIRAIAS PSARA MURMANSK KERCH IZHAK"},
        {"\uFEFFbu\u00ADoy\u00A0“A” – it’s…", "BUOY 'A' - IT'S..."},
        {"港 \xFF\xE2\x82", "? ???"},
    };
    assert_prepared(CASES, COUNT_OF(CASES));
}

TEST(positions_and_numbers_keep_their_meaning)
{
    static const char *const CASES[][2] = {
        {"54°10.5'N 007° 05,2′E", "54-10.5'N 007-05,2'E"},
        {"54°10'30\"N 7º5.5W", "54-10'30''N 7-5.5W"},
        {"54.5°N, 15°, -3°C, 090° 10 NM", "54.5 DEG N, 15 DEG, -3 DEG C, 090 DEG 10 NM"},
        {"69°10' с.ш. 69°10'С 37°50'Ν", "69-10' N 69-10'? 37-50'?"},
        {"1½ m, ¾nm, 5 m², 10³, 10⁻³", "1 1/2 M, 3/4 NM, 5 M2, 10 POWER 3, 10 POWER -3"},
        {"1;2 3*4 5~6 ~7 5μm 8_9 ±2", "1, 2 3X4 5 TO 6 ABOUT 7 5 MICROM 8 9 +/-2"},
        {"vis<1nm, >=5%, <-2", "VIS LESS THAN 1NM, AT LEAST 5 PERCENT, LESS THAN -2"},
        {"A&B @ #3 [€5] \"buoy 5\" go!", "A AND B AT NR 3 (EUR 5) 'BUOY 5' GO."},
        {"* one*\n•5 m", "- ONE(STAR)\n- 5 M"},
    };
    assert_prepared(CASES, COUNT_OF(CASES));
}

TEST(marks_are_defused)
{
    static const char *const CASES[][2] = {
        {"zczc SA01 annnna", "ZC-ZC SA01 ANN-NNA"},
        {"NNNNNNN! ZCZCZC", "NN-NN-NNN. ZC-ZC-ZC"},
        {"ñŃн\u200BΝ!", "NN-NN."},
        {"ZC\r\n\r\nZC TALLINN\nNNW", "ZC.\n\nZC TALLINN.\nNNW"},
        {"TALLINN NNW 54N", "TALLINN NNW 54N."},
    };
    assert_prepared(CASES, COUNT_OF(CASES));
}

TEST(lines_are_wrapped_with_care)
{
    static const char *const CASES[][2] = {
        {" \n a  b \r\r\nc\rd\n\n\n\te \n\n", "A  B\nC\nD\n\nE"},
        {WORDS_50 " AT 54-10.5N 007-05.2E", WORDS_50 " AT\n54-10.5N 007-05.2E"},
        {WORDS_50 " NEAR TO 54 10.5 N 7 05.2 E", WORDS_50 " NEAR TO\n54 10.5 N 7 05.2 E"},
        {WORDS_50 " CLOSE BY THE FAIRWAY WHERE\nSHIPS TURN.",
         WORDS_50 " CLOSE BY THE\nFAIRWAY WHERE SHIPS TURN."},
        {WORDS_50 " CLOSE BY THE FAIRWAY WHERE\nB. SHIPS",
         WORDS_50 " CLOSE BY THE\nFAIRWAY WHERE\nB. SHIPS"},
        {WORDS_50 " CLOSE BY THE FAIRWAY WHERE\nDOVER: SW 5",
         WORDS_50 " CLOSE BY THE\nFAIRWAY WHERE\nDOVER: SW 5"},
        {WORDS_50 " CLOSE BY THE FAIRWAY WHERE\nIT ENDS.  GO",
         WORDS_50 " CLOSE BY THE\nFAIRWAY WHERE IT ENDS. GO"},
        {WORDS_50 " CLOSE BY THE FAIRWAY WHERE\nDOVER   5",
         WORDS_50 " CLOSE BY THE\nFAIRWAY WHERE\nDOVER   5"},
        {WORDS_50 " CLOSE TO TALLINN NNW", WORDS_50 " CLOSE TO\nTALLINN NNW"},
    };
    assert_prepared(CASES, COUNT_OF(CASES));
}

TEST(changes_are_counted)
{
    json_t *changes = json_array();
    buffer out = {0};
    navtex_text_prepare("é é 港 5% nnnn x", &out, changes);
    char *listed = json_compact(changes);
    assert_string_equal(listed, "[{\"from\":\"é\",\"to\":\"E\",\"count\":2,\"lost\":false},"
                                "{\"from\":\"港\",\"to\":\"?\",\"count\":1,\"lost\":true},"
                                "{\"from\":\"%\",\"to\":\"PERCENT\",\"count\":1,\"lost\":false},"
                                "{\"from\":\"NNNN\",\"to\":\"NN-NN\",\"count\":1,\"lost\":false}]");
    free(listed);
    json_decref(changes);
    buffer_free(&out);
}

TEST(transliteration_alone_keeps_lines_and_marks)
{
    buffer out = {0};
    navtex_text_transliterate(" zczc é\r\n\n\n" WORDS_50 WORDS_50 "nnnn\n", &out, NULL);
    assert_string_equal(buffer_text(&out), " ZCZC E\n\n\n" WORDS_50 WORDS_50 "NNNN\n");
    buffer_free(&out);
}

TEST(every_character_becomes_printable)
{
    for (uint32_t code = 0x80; code < 0x10000; code += code < 0x3100 ? 1 : 7) {
        const char two[] = {(char)(0xC0 | code >> 6), (char)(0x80 | (code & 63)), 0};
        const char three[] = {(char)(0xE0 | code >> 12), (char)(0x80 | (code >> 6 & 63)), two[1],
                              0};
        buffer out = {0};
        navtex_text_transliterate(code < 0x800 ? two : three, &out, NULL);
        for (size_t i = 0; i < out.size; i++)
            assert_true(nbdp_is_printable((char)out.data[i]));
        buffer_free(&out);
    }
}

/* Leaves out the characters of `set`. Release it with free(). */
static char *without(const char *text, const char *set)
{
    char *kept = mem_strdup(text), *to = kept;
    for (; *text; text++)
        if (!strchr(set, *text))
            *to++ = *text;
    *to = 0;
    return kept;
}

static void assert_fit_to_send(const char *body)
{
    for (const char *line = body; *line;) {
        size_t width = strcspn(line, "\n");
        assert_in_range(width, line == body, NAVTEX_LINE);
        assert_true(!width || (line[0] != ' ' && line[width - 1] != ' '));
        for (size_t i = 0; i < width; i++)
            assert_true(nbdp_is_printable(line[i]));
        assert_string_not_equal(line + width, "\n");
        line += width + (line[width] == '\n');
    }
    char *framed = navtex_text_frame("SA12", body), *joined = without(framed, "\n");
    assert_null(strstr(joined + 1, "ZCZC"));
    assert_string_equal(strstr(joined, "NNNN"), "NNNN");
    free(joined);
    free(framed);
}

TEST(any_text_comes_out_fit_whole_and_settled)
{
    static const char *const PIECES[] = {"N", "nn",        "ZC",    "z",  "c",  " ",
                                         "ñ", "54°10.5'N", "word ", "\n", "  ", "\r",
                                         "%", "\u200B",    "½",     "\"", "7",  "."};
    rng random = {5};
    for (int round = 0; round < 3000; round++) {
        buffer text = {0}, plain = {0}, once = {0}, twice = {0};
        uint32_t variety = 1 + rng_below(&random, COUNT_OF(PIECES));
        for (uint32_t n = rng_below(&random, 200); n > 0; n--) {
            const char byte[] = {(char)(1 + rng_below(&random, 255)), 0};
            buffer_printf(&text, "%s",
                          rng_below(&random, 50) ? PIECES[rng_below(&random, variety)] : byte);
        }
        json_t *changes = json_array(), *none = json_array();
        navtex_text_prepare(buffer_text(&text), &once, changes);
        assert_fit_to_send(buffer_text(&once));
        navtex_text_prepare(buffer_text(&once), &twice, none);
        assert_string_equal(buffer_text(&twice), buffer_text(&once));
        assert_int_equal(json_array_size(none), 0);
        navtex_text_transliterate(buffer_text(&text), &plain, NULL);
        char *before = without(buffer_text(&plain), " \n-."),
             *after = without(buffer_text(&once), " \n-.");
        assert_string_equal(after, before);
        free(before);
        free(after);
        json_decref(changes);
        json_decref(none);
        buffer_free(&text);
        buffer_free(&plain);
        buffer_free(&once);
        buffer_free(&twice);
    }
}

TEST(the_frame_and_the_distance_are_as_known)
{
    char *framed = navtex_text_frame("SA12", "A\nB");
    assert_string_equal(framed, "\nZCZC SA12\nA\nB\nNNNN\n\n");
    free(framed);
    assert_int_equal(navtex_text_distance("KITTEN", "SITTING"), 3);
    assert_int_equal(navtex_text_distance("SUNDAY", "SATURDAY"), 3);
    assert_int_equal(navtex_text_distance("GALE", "GALE"), 0);
    assert_int_equal(navtex_text_distance("", "GALE"), 4);
    assert_int_equal(navtex_text_distance("GALE", ""), 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(letters_are_spelt),
        cmocka_unit_test(positions_and_numbers_keep_their_meaning),
        cmocka_unit_test(marks_are_defused),
        cmocka_unit_test(lines_are_wrapped_with_care),
        cmocka_unit_test(changes_are_counted),
        cmocka_unit_test(transliteration_alone_keeps_lines_and_marks),
        cmocka_unit_test(every_character_becomes_printable),
        cmocka_unit_test(any_text_comes_out_fit_whole_and_settled),
        cmocka_unit_test(the_frame_and_the_distance_are_as_known),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
