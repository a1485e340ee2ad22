#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "proto/msi/readers.h"
#include "proto/msi/xml/s124_writer.h"
#include "tests/unit/support/test.h"

#define ALERT                                                                                 \
    "<alert xmlns='urn:oasis:names:tc:emergency:cap:1.2'><identifier>A2</identifier>"         \
    "<sender>met</sender><sent>2024-03-01T10:00:00+01:00</sent><status>Actual</status>"       \
    "<msgType>Update</msgType><references>met,A1,2024-03-01T09:00:00Z</references><info>"     \
    "<event>Gale</event><severity>Severe</severity><description>Südwest &lt;b&gt;8&amp;deg;" \
    "</description><area><areaDesc>Bight; Bank</areaDesc><circle>54,7 10</circle>"            \
    "<polygon>50,179 51,179 51,-179 50,179</polygon></area></info></alert>"
#define ENTRY(n) "<entry><id>" #n "</id><link href='" #n ".cap'/></entry>\n"

static const char FEED[] =
    "<feed xmlns='http://www.w3.org/2005/Atom'>" ENTRY(1) ENTRY(2) ENTRY(3) "</feed>";

static const char *const SAMPLES[] = {
    "<?xml version='1.0' encoding='ISO-8859-2'?><!-- a -->" ALERT,
    "<feed xmlns='/Atom' xmlns:c='emergency:cap' xml:base='http://localhost/a/'>" ENTRY(
        1) "<entry><content>" ALERT "</content></entry><entry><id>3</id><c:event>Fog</c:event>"
           "<summary><![CDATA[Thick]]></summary><c:polygon>1,1 2,2 1,2</c:polygon></entry></feed>",
    "<broadcast-warn><e><msgYear>2024</msgYear><msgNumber>5</msgNumber><navArea>4</navArea>"
    "<text>WRECK 40-00N 070-00W.</text><issueDate>011000Z MAR 2024</issueDate></e>"
    "<e><msgText>HYDROPAC 7/24.\nCANCEL HYDROPAC 6/24.</msgText></e></broadcast-warn>",
    "<Dataset xmlns='/S124'><Curve id='c'><posList>54 7 55 7 55 8 54 7</posList></Curve>"
    "<NavwarnPreamble id='p'><messageSeriesIdentifier><nameOfSeries>WZ</nameOfSeries>"
    "<warningNumber>9</warningNumber><year>2024</year></messageSeriesIdentifier></NavwarnPreamble>"
    "<NavwarnPart><warningInformation><information><text>MINE 54-10N 007-05E. CANCEL WZ 8/24."
    "</text></information></warningInformation><fixedDateRange><dateEnd>20240301</dateEnd>"
    "</fixedDateRange><header href='#p'/><geometry><exterior><curveMember href='#c'/></exterior>"
    "<Curve><S100_CircleByCenterPoint><pos>54 7</pos><radius uom='km'>2</radius>"
    "</S100_CircleByCenterPoint></Curve></geometry></NavwarnPart></Dataset>",
};

static const msi_options OPTIONS = {.now = INT64_C(1709290000000000000)};

static void check_writable(const msi_message *message)
{
    json_t *json = msi_message_to_json(message);
    assert_non_null(json);
    buffer gml = {0};
    msi_batch again = {0};
    if (msi_write_s124(json, OPTIONS.now, &gml, NULL)) {
        assert_int_equal(msi_read_xml(gml.data, gml.size, &OPTIONS, &again, NULL), MSI_READ);
        assert_int_equal(again.count, 1);
        assert_int_equal(again.messages[0]->valid_until, message->valid_until);
    }
    msi_batch_free(&again);
    buffer_free(&gml);
    json_decref(json);
}

/* Reads from a block of the exact size, so that a sanitizer sees any step past it. */
static msi_verdict read_exactly(const char *text, size_t size, msi_batch *batch)
{
    char *exact = memcpy(mem_alloc(size ? size : 1, 1), text, size);
    sc_error err = {0};
    msi_verdict verdict = msi_read_xml(exact, size, &OPTIONS, batch, &err);
    free(exact);
    if (verdict == MSI_REFUSED)
        assert_true(err.text[0] && text_is_utf8(err.text, strlen(err.text)));
    if (verdict != MSI_READ)
        assert_true(!batch->count && !batch->problems);
    return verdict;
}

TEST(damaged_files_give_sound_messages_or_a_cause)
{
    static const char marks[] = "<>&/\"' -.,09#;\n\xC3\xFF";
    rng random = {124};
    size_t verdicts[3] = {0};
    for (size_t round = 0; round < 6000; round++) {
        char *text = mem_strdup(SAMPLES[round % COUNT_OF(SAMPLES)]);
        size_t size = strlen(text);
        for (size_t n = round < COUNT_OF(SAMPLES) ? 0 : 1 + rng_below(&random, 2); n; n--)
            text[rng_below(&random, size)] = marks[rng_below(&random, sizeof marks)];
        msi_batch batch = {0};
        msi_verdict verdict = read_exactly(text, size, &batch);
        assert_true(round >= COUNT_OF(SAMPLES) || (verdict == MSI_READ && !batch.problems));
        verdicts[verdict]++;
        for (size_t i = 0; i < batch.count; i++)
            check_writable(batch.messages[i]);
        msi_batch_free(&batch);
        free(text);
    }
    assert_true(verdicts[MSI_READ] > 1000 && verdicts[MSI_REFUSED] > 1000);
}

TEST(a_cut_alert_is_never_read)
{
    for (size_t size = 0; size < strlen(ALERT); size++) {
        msi_batch batch = {0};
        assert_int_equal(read_exactly(ALERT, size, &batch),
                         size < strlen("<alert") ? MSI_NOT_MINE : MSI_REFUSED);
    }
}

TEST(a_cut_feed_keeps_its_whole_entries_and_says_so)
{
    for (size_t size = strlen("<feed"); size < strlen(FEED); size++) {
        size_t whole = 0;
        for (const char *at = FEED; (at = strstr(at, "</entry>")) && at + 8 <= FEED + size; at++)
            whole++;
        msi_batch batch = {0};
        assert_int_equal(read_exactly(FEED, size, &batch), whole ? MSI_READ : MSI_REFUSED);
        assert_int_equal(batch.count, whole);
        assert_int_equal(json_array_size(batch.problems), whole > 0);
        msi_batch_free(&batch);
    }
}

TEST(any_wrong_byte_in_one_entry_spares_the_others)
{
    size_t start = strstr(FEED, "<entry><id>2") - FEED;
    for (size_t at = start; at < start + strlen(ENTRY(2)); at++) {
        for (const char *mark = "<>&'\x01"; *mark; mark++) {
            char *text = mem_strdup(FEED);
            text[at] = *mark;
            msi_batch batch = {0};
            assert_int_equal(read_exactly(text, strlen(text), &batch), MSI_READ);
            assert_string_equal(batch.messages[0]->link, "1.cap");
            assert_string_equal(batch.messages[batch.count - 1]->link, "3.cap");
            assert_true(batch.count == 3 || batch.problems);
            msi_batch_free(&batch);
            free(text);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damaged_files_give_sound_messages_or_a_cause),
        cmocka_unit_test(a_cut_alert_is_never_read),
        cmocka_unit_test(a_cut_feed_keeps_its_whole_entries_and_says_so),
        cmocka_unit_test(any_wrong_byte_in_one_entry_spares_the_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
