#include "common/util/rng.h"
#include "common/util/text.h"
#include "tests/unit/proto/msi/text/reading.h"

static const char HEAD[] = "ZCZC KA17\n141200 UTC AUG 19\nNAVAREA I 120/19\nBUOY ADRIFT.\n";

static void expect(const char *clause, const char *cancels, const char *end, bool warned)
{
    char *text = mem_printf("%s%s\nNNNN\n", HEAD, clause);
    msi_batch batch = reading_of(text, 1);
    const msi_message *message = batch.messages[0];
    reading_expect_names(clause, message->cancels, cancels);
    reading_expect_time(clause, message->valid_until, end);
    reading_expect(clause, json_array_size(message->warnings) ? "warned" : "",
                   warned ? "warned" : "");
    msi_batch_free(&batch);
    free(text);
}

TEST(others_are_named_as_their_ids_and_aliases_are)
{
    static const char *const cases[][2] = {
        {"CANCEL WZ 1250 (GA28)", "WZ 1250|GA28"},
        {"cancel wz1250 (ga28) and 1251 (ga29).", "WZ 1250|GA28|WZ 1251|GA29"},
        {"CANCEL GA28 (WZ 1250).", "GA28|WZ 1250"},
        {"2. CANCEL 101/18 AND THIS PARA.", "NAVAREA I 101/18"},
        {"CANCEL NAVAREA ONE 099/2019.", "NAVAREA I 99/19"},
        {"CAN CEL HYDROPAC 1/19(63), 2/19,\n3/19 AND THIS MSG.//",
         "HYDROPAC 1/19|HYDROPAC 2/19|HYDROPAC 3/19"},
        {"CANCEL HYDROARC 9/19 AND THIS MSG, BUOY NOT FOUND.", "HYDROARC 9/19"},
        {"CANCEL HYDROARC 9/19, DTG 011200Z AUG, MSG PROMULGATED IN ERROR.", "HYDROARC 9/19"},
        {"CANCEL WZ 1250, 2 BUOYS REMOVED.", "WZ 1250"},
        {"CANCEL\nNAVAREA I\u3000100/19.\n3. KEEP CLEAR.", "NAVAREA I 100/19"},
        {"CANCEL NORWEGIAN NAV. WARNING NR. 198/2019", "NORWEGIAN NAV WARN 198/19"},
        {"COASTAL WARNING NR. 390/18 NOV 14 IS CANCELLED.", "COASTAL WARNING 390/18"},
        {"THIS MESSAGE CANCELS AND REPLACES KA16.", "KA16"},
        {"UNLIT UNTIL 20 AUG\nCANCEL KA16", "KA16"},
        {"CANCEL KA17 AND 120/19.", ""},
        {"WARNINGS IN FORCE: 100/19, 101/19.\nCANCELLED CHARTS MUST BE REMOVED.", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect(cases[i][0], cases[i][1], "", false);
}

TEST(a_message_gives_its_own_end)
{
    static const char *const cases[][2] = {
        {"CANCEL THIS MSG 202200 UTC AUG 19", "2019-08-20T22:00:00Z"},
        {"cancel this message\n202200 utc\naugust 2019.", "2019-08-20T22:00:00Z"},
        {"CANCEL THIS MSG 202200Z AUG.\n12. KEEP CLEAR.", "2019-08-20T22:00:00Z"},
        {"CANCEL THIS MSG 202200Z AUG\n12. KEEP CLEAR.", "2019-08-20T22:00:00Z"},
        {"CANCEL THIS MSG 050100Z JAN.", "2020-01-05T01:00:00Z"},
        {"CANCEL THIS MSG 020100Z.", "2019-09-02T01:00:00Z"},
        {"CANCEL THIS MSG 312400UTC AUG 19.", "2019-09-01T00:00:00Z"},
        {"CANCEL THIS MSG 01 NOV 19.", "2019-11-01T00:00:00Z"},
        {"CANCEL THIS WARNING AT 2200 UTC ON 20 AUG 2019.", "2019-08-20T22:00:00Z"},
        {"THIS MESSAGE WILL BE CANCELLED ON 20 AUG 19 AT 22:00 UTC.", "2019-08-20T22:00:00Z"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect(cases[i][0], "", cases[i][1], false);
    expect("CANCEL KA16. CANCEL THIS MSG 01 NOV 19.", "KA16", "2019-11-01T00:00:00Z", false);
    expect("CANCEL KA16 AND THIS MSG 01 NOV 19.", "", "2019-11-01T00:00:00Z", true);
}

TEST(a_doubtful_clause_warns_and_ends_nothing)
{
    static const char *const clauses[] = {
        "DO NOT CANCEL WZ 1250.",
        "CANCEL WZ 1250 WHEN THE WORK IS DONE.",
        "CANCEL WZ 1250 ON COMPLETION.",
        "IF THE BUOY IS\nFOUND CANCEL WZ 1250.",
        "AT 201200Z AUG CANCEL WZ 1250.",
        "CANCEL WZ 1250 201200Z AUG 19.",
        "CANCEL PARA 2 OF 101/19.",
        "CANCEL 101/19 PARA 2.",
        "CANCEL 101/19 THRU 105/19.",
        "CANCEL 101.",
        "CANCEL 101/19, EXCEPT AREA B.",
        "WZ 1250 WILL BE CANCELLED LATER.",
        "CANCEL WZ 12*0.",
        "CANCEL KA00.",
        "THE FIRING ANNOUNCED IN\nWZ 1250 IS CANCELLED.",
        "CANCEL THIS MSG 311200Z FEB 20.",
        "CANCEL THIS MSG 202200 LT AUG 19.",
        "CANCEL THIS MSG 202200 UTC AU* 19.",
        "CANCEL THIS MSG 2022** UTC AUG 19.",
        "CANCEL THIS MSG 202200Z AUG 18.",
        "CANCEL THIS PARA 202200Z AUG 19.",
        "CANCEL THIS MSG ON COMPLETION.",
        "CANCEL PARA 1 OF THIS MSG 202200Z AUG 19.",
    };
    for (size_t i = 0; i < COUNT_OF(clauses); i++)
        expect(clauses[i], "", "", true);
}

TEST(lost_characters_never_end_another_warning_or_move_the_end)
{
    static const char *const right[] = {"WZ 1250", "GA28", "HYDROLANT 1012/18", "HYDROLANT 113/19"};
    rng random = {11};
    size_t ended = 0;
    for (int round = 0; round < 4000; round++) {
        char *text =
            mem_printf("%s1. CANCEL WZ 1250 (GA28).\n2. CANCEL HYDROLANT 1012/18, 113/19.\n"
                       "3. CANCEL THIS MSG 202200 UTC SEP 20.\nNNNN",
                       HEAD);
        for (int i = 0; i <= round % 3; i++)
            text[sizeof HEAD + rng_below(&random, strlen(text) - sizeof HEAD)] = '*';
        msi_batch batch = reading_of(text, 1);
        const msi_message *message = batch.messages[0];
        for (size_t i = 0; i < json_array_size(message->cancels); i++, ended++) {
            const char *name = json_string_value(json_array_get(message->cancels, i));
            if (text_index(name, right, COUNT_OF(right)) < 0)
                fail_msg("%s ended by: %s", name, text);
        }
        if (message->valid_until)
            reading_expect_time(text, message->valid_until, "2020-09-20T22:00:00Z");
        msi_batch_free(&batch);
        free(text);
    }
    assert_true(ended > 4000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(others_are_named_as_their_ids_and_aliases_are),
        cmocka_unit_test(a_message_gives_its_own_end),
        cmocka_unit_test(a_doubtful_clause_warns_and_ends_nothing),
        cmocka_unit_test(lost_characters_never_end_another_warning_or_move_the_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
