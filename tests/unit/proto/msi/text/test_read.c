#include "common/util/rng.h"
#include "tests/unit/proto/msi/text/reading.h"

static const char LOG[] = "cmd: ready\nEND OF SOMETHING UNHEARD\nNNNN\n"
                          "ZCZC KA17\n141200 UTC AUG 19\nWZ 1251\nDOVER STRAIT.\ncmd: \nBUOY "
                          "51-00.0N 001-30.0E UNLIT.\nNNNN\nnoise\n"
                          "ZCZC KB02\nGALE 8\nNN*N\nnoise\n"
                          "ZC*C KE03\nFAIR\n*** DISCONNECTED AT 12:00\nTAIL OF ANOTHER\nNNNN\n"
                          "ZCZC K*04\nSEND NNNN AT THE END\n"
                          "zczc kd05\nyacht overdue near brightonnnnn";

static const char WARNINGS[] =
    "141200Z AUG 19\nHYDROLANT 10/19(37).\nNORTH SEA.\n1. WRECK.\n2. CANCEL\nHYDROLANT 9/19.\n"
    "3. CANCEL THIS MSG\n202200Z AUG 19\n\n"
    "NAVAREA IV 011/2019.\n1. WARNINGS IN FORCE:\nNAVAREA IV 1/19.\nNAVAREA IV 2/19.\n2. END.\n"
    "151000Z AUG 19\nHYDROPAC 12/19.\nRIG MOVED.=NNNN\nNAVAREA XX 13/19KARA SEA.NNNN\n";

static const char BULLETIN[] = "123\nWHUS52 KXYZ 312350 CCA\nSMWXYZ\nAMZ630-651>653-\n010030-\n"
                               "/T.NEW.KXYZ.MA.W.0001.181231T2350Z-190101T0045Z/\n\nSPECIAL MARINE "
                               "WARNING\n650 PM EST MON DEC 31 2018\n"
                               "LAT...LON 2500 8000 2600 8000\n 2600 7900\n$$\nNNNN\n124\nFQNT21 "
                               "EGRR 150800\nSHIPPING FORECAST\nFAIR.\n";

TEST(a_log_gives_each_message_without_marks_or_chatter)
{
    static const char *const expected[][3] = {
        {"KA17", "141200 UTC AUG 19\nWZ 1251\nDOVER STRAIT.\nBUOY 51-00.0N 001-30.0E UNLIT.", ""},
        {"KB02", "GALE 8", "damaged"},
        {"KE03", "FAIR", "missing"},
        {"", "SEND NNNN AT THE END", "missing"},
        {"KD05", "yacht overdue near brighton", ""},
    };
    msi_batch batch = reading_of(LOG, COUNT_OF(expected));
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        const msi_message *message = batch.messages[i];
        reading_expect(LOG, message->id, expected[i][0]);
        reading_expect(LOG, message->text, expected[i][1]);
        if (expected[i][2][0])
            assert_contains(json_string_value(json_array_get(message->warnings, 0)),
                            expected[i][2]);
        else
            assert_int_equal(json_array_size(message->warnings), 0);
    }
    reading_expect_names(LOG, batch.messages[0]->aliases, "WZ 1251");
    reading_expect_time(LOG, batch.messages[0]->issued, "2019-08-14T12:00:00Z");
    assert_int_equal(json_array_size(batch.problems), 2);
    msi_batch_free(&batch);
}

TEST(the_letter_and_the_words_give_the_priority)
{
    static const char *const cases[][2] = {
        {"ZCZC KD01\nMAYDAY RELAY MAYDAY RELAY\nSHIP SINKING", "distress"},
        {"ZCZC KA01\n141200 UTC AUG 19\nmayday\nship sinking", "distress"},
        {"ZCZC KD01\nSHIPS ANSWERING A\nMAYDAY SHOULD REPORT", "urgency"},
        {"ZCZC KD01\nMAYDAY\nALL STATIONS\nSEELONCE FEENEE", "urgency"},
        {"ZCZC KA01\nPAN PAN\nYACHT ADRIFT", "urgency"},
        {"ZCZC KA01\nPIRATES SIGHTED", "urgency"},
        {"ZCZC KB01\nTSUNAMI WARNING", "urgency"},
        {"ZCZC KA01\nTSUNAMI BUOY ADRIFT. ANTI-PIRACY PATROL. SAR EXERCISE.", "safety"},
        {"ZCZC KE01\nNO GALE WARNING. FAIR.", "routine"},
        {"ZCZC KE01\nGALE WARNING IN FORCE", "safety"},
        {"Mayday, mayday, mayday. This is Example.", "distress"},
        {"Sécurité. Log adrift.", "safety"},
        {"The office is closed for the Mayday holiday.", "routine"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        msi_batch batch = reading_of(cases[i][0], 1);
        reading_expect(cases[i][0], msi_priority_name(batch.messages[0]->priority), cases[i][1]);
        msi_batch_free(&batch);
    }
}

TEST(a_missing_year_or_month_is_settled)
{
    static const char *const cases[][3] = {
        {"ZCZC KA01\n311200 UTC DEC\nCANCEL THIS MSG 020100 UTC JAN", "2018-12-31T12:00:00Z",
         "2019-01-02T01:00:00Z"},
        {"ZCZC KA01\n011200 UTC MAR\nCANCEL THIS MSG 200100 UTC MAR 15", "2015-03-01T12:00:00Z",
         "2015-03-20T01:00:00Z"},
        {"ZCZC KE01\n311200\nFAIR", "2019-07-31T12:00:00Z", ""},
        {"ZCZC KE01\nFORECAST\n930 PM PST SAT NOV 26 2011", "2011-11-27T05:30:00Z", ""},
        {"HYDROPAC 3320/11.\nCANCEL THIS MSG 301800Z DEC.", "", "2011-12-30T18:00:00Z"},
        {"Regatta.\nCancel this message 20 Aug.", "", "2019-08-21T00:00:00Z"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        msi_batch batch = reading_of(cases[i][0], 1);
        reading_expect_time(cases[i][0], batch.messages[0]->issued, cases[i][1]);
        reading_expect_time(cases[i][0], batch.messages[0]->valid_until, cases[i][2]);
        msi_batch_free(&batch);
    }
}

TEST(warnings_are_parted_at_headings_and_not_at_mentions)
{
    static const char *const ids[] = {"HYDROLANT 10/19", "NAVAREA IV 11/19", "HYDROPAC 12/19",
                                      "NAVAREA XX 13/19"};
    msi_batch batch = reading_of(WARNINGS, COUNT_OF(ids));
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        reading_expect(WARNINGS, batch.messages[i]->id, ids[i]);
        reading_expect_names(WARNINGS, batch.messages[i]->cancels, i ? "" : "HYDROLANT 9/19");
    }
    reading_expect_time(WARNINGS, batch.messages[0]->valid_until, "2019-08-20T22:00:00Z");
    assert_string_equal(batch.messages[2]->text, "151000Z AUG 19\nHYDROPAC 12/19.\nRIG MOVED.=");
    msi_batch_free(&batch);
}

TEST(a_damaged_or_coloured_heading_costs_no_warning)
{
    msi_batch batch = reading_of("NAV*REA XX 1/19\nBUOY 69-49.4N 034-07.5E.\nNNNN\n"
                                 "\033[31mNAVAREA XX 2/19\033[0m\nRIG.\nNNNN\n",
                                 2);
    assert_non_null(batch.messages[0]->geometry);
    assert_null(batch.messages[0]->id);
    assert_string_equal(batch.messages[1]->id, "NAVAREA XX 2/19");
    assert_null(batch.messages[1]->geometry);
    msi_batch_free(&batch);
}

TEST(a_wrapped_warning_is_one_message)
{
    msi_options options = reading_options();
    msi_batch batch = {0};
    const msi_message *message = msi_read_navarea(WARNINGS, &options, &batch, NULL);
    assert_int_equal(batch.count, 1);
    assert_string_equal(message->id, "HYDROLANT 10/19");
    reading_expect_time(WARNINGS, message->issued, "2019-08-14T12:00:00Z");
    msi_batch_free(&batch);
}

TEST(bulletins_give_their_heading_codes_and_edition)
{
    msi_batch batch = reading_of(BULLETIN, 2);
    const msi_message *warning = batch.messages[0], *forecast = batch.messages[1];
    assert_string_equal(warning->id, "WHUS52 KXYZ 312350 CCA");
    assert_string_equal(json_text(warning->details, "awips"), "SMWXYZ");
    assert_string_equal(json_text(warning->details, "bbb"), "CCA");
    assert_string_equal(warning->subject, "SPECIAL MARINE WARNING");
    reading_expect_time(BULLETIN, warning->issued, "2018-12-31T23:50:00Z");
    reading_expect_time(BULLETIN, warning->valid_until, "2019-01-01T00:45:00Z");
    assert_contains(warning->not_real, "test");
    assert_string_equal(json_text(warning->geometry, "type"), "Polygon");
    assert_null(warning->edition);
    assert_null(strstr(warning->text, "NNNN"));
    assert_string_equal(forecast->edition, "FQNT21 EGRR");
    assert_int_equal(forecast->priority, MSI_ROUTINE);
    reading_expect_time(BULLETIN, forecast->issued, "2019-08-15T08:00:00Z");
    assert_null(forecast->not_real);
    msi_batch_free(&batch);
}

TEST(markup_is_left_alone_and_a_format_can_be_forced)
{
    static const char *const others[] = {"<!DOCTYPE html>\nZCZC KA01\nX", " <a>b</a>\n",
                                         "{\"a\": 1}", "[1, 2]", " \n"};
    msi_options options = reading_options();
    msi_batch batch = {0};
    sc_error err;
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_int_equal(msi_read_text(others[i], &options, &batch, &err), MSI_NOT_MINE);
    options.format = "cap";
    assert_int_equal(msi_read_text(LOG, &options, &batch, &err), MSI_NOT_MINE);
    options.format = "wmo";
    assert_int_equal(msi_read_text(LOG, &options, &batch, &err), MSI_REFUSED);
    assert_contains(err.text, "no heading");
    options.format = "text";
    assert_int_equal(msi_read_text(LOG, &options, &batch, &err), MSI_READ);
    assert_int_equal(batch.count, 1);
    assert_string_equal(batch.messages[0]->text, LOG);
    msi_batch_free(&batch);
}

TEST(limits_are_named)
{
    msi_options options = reading_options();
    buffer text = {0};
    sc_error err;
    while (text.size <= 1 << 20)
        buffer_printf(&text, "CANCEL KA16. 54-10.5N 007-30.0E\n");
    msi_batch batch = reading_of(buffer_text(&text), 1);
    assert_int_equal(strlen(batch.messages[0]->text), text.size);
    assert_contains(json_string_value(json_array_get(batch.messages[0]->warnings, 0)), "1 MiB");
    msi_batch_free(&batch);
    buffer_free(&text);
    for (int i = 0; i <= MSI_MAX_MESSAGES; i++)
        buffer_printf(&text, "ZCZC KA01\nX\nNNNN\n");
    assert_int_equal(msi_read_text(buffer_text(&text), &options, &batch, &err), MSI_REFUSED);
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    msi_batch_free(&batch);
    buffer_free(&text);
}

TEST(damaged_files_still_give_whole_messages)
{
    static const char *const samples[] = {LOG, WARNINGS, BULLETIN};
    static const char noise[] = "*_ \n.-/,()09NZC";
    msi_options options = reading_options();
    rng random = {3};
    for (int round = 0; round < 6000; round++) {
        char *whole = mem_strdup(samples[round % 3]);
        size_t size = strlen(whole), from = round % 5 ? 0 : rng_below(&random, size / 2);
        for (int i = 0; i < round % 20; i++)
            whole[rng_below(&random, size)] = noise[rng_below(&random, sizeof noise - 1)];
        char *text = mem_copy(whole + from, 20 + rng_below(&random, size - from - 19));
        msi_batch batch = {0};
        if (msi_read_text(text, &options, &batch, NULL) == MSI_READ)
            assert_true(batch.count > 0);
        for (size_t i = 0; i < batch.count; i++) {
            const msi_message *message = batch.messages[i];
            json_t *json = msi_message_to_json(message);
            assert_non_null(json);
            assert_true(message->text[0]);
            assert_true(!message->valid_until || message->valid_until >= message->issued);
            json_decref(json);
        }
        msi_batch_free(&batch);
        free(text);
        free(whole);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_log_gives_each_message_without_marks_or_chatter),
        cmocka_unit_test(the_letter_and_the_words_give_the_priority),
        cmocka_unit_test(a_missing_year_or_month_is_settled),
        cmocka_unit_test(warnings_are_parted_at_headings_and_not_at_mentions),
        cmocka_unit_test(a_damaged_or_coloured_heading_costs_no_warning),
        cmocka_unit_test(a_wrapped_warning_is_one_message),
        cmocka_unit_test(bulletins_give_their_heading_codes_and_edition),
        cmocka_unit_test(markup_is_left_alone_and_a_format_can_be_forced),
        cmocka_unit_test(limits_are_named),
        cmocka_unit_test(damaged_files_still_give_whole_messages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
