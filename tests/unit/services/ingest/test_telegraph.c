#include "common/util/mem.h"
#include "services/ingest/telegraph.h"
#include "tests/unit/support/test.h"

TEST(no_warning_gets_a_subject_that_ships_may_turn_off)
{
    static const struct {
        const char *format, *subject;
        msi_priority priority;
        char letter;
    } CASES[] = {
        {"text", "Forecast: freezing spray warning", MSI_URGENCY, 'B'},
        {"text", "Forecast for Viking", MSI_SAFETY, 'E'},
        {"wmo", "GALE WARNING", MSI_ROUTINE, 'B'},
        {"wmo", "SHIPPING FORECAST", MSI_ROUTINE, 'E'},
        {"text", "Sea ice closing the strait", MSI_URGENCY, 'A'},
        {"text", "Storm at the ice edge", MSI_SAFETY, 'B'},
        {"text", "Ice report", MSI_SAFETY, 'C'},
        {"text", "Piraeus: buoy adrift", MSI_SAFETY, 'A'},
        {"text", "Pirates sighted", MSI_SAFETY, 'D'},
        {"navarea", "Piracy", MSI_SAFETY, 'D'},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        msi_message message = {.format = CASES[i].format};
        char letter = telegraph_subject(&message, CASES[i].subject, CASES[i].priority);
        if (letter != CASES[i].letter)
            fail_msg("\"%s\" got %c", CASES[i].subject, letter);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_warning_gets_a_subject_that_ships_may_turn_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
