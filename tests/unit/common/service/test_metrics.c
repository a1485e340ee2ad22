#include <math.h>
#include <string.h>

#include "common/service/exposition.h"
#include "common/service/metrics.h"
#include "tests/unit/support/test.h"

static buffer expose(void)
{
    json_t *services = json_pack("{s:o, s:n}", "mux", metrics_snapshot(), "monitor");
    buffer text = {0};
    exposition_write(services, "x_", &text);
    json_decref(services);
    return text;
}

TEST(what_is_not_a_number_leaves_no_stale_gauge_and_spoils_no_counter)
{
    metrics_set("navdat_snr_db", 20);
    metrics_set("navdat_snr_db", NAN);
    metrics_count("events_taken_total", 2);
    metrics_count("events_taken_total", INFINITY);
    buffer text = expose();
    assert_null(strstr(buffer_text(&text), "snr"));
    assert_contains(buffer_text(&text), "counter\nx_events_taken_total{service=\"mux\"} 2\n");
    buffer_free(&text);
}

TEST(only_a_service_that_is_up_gets_zeros)
{
    buffer text = expose();
    assert_contains(buffer_text(&text), "x_navdat_frames_issued_total{service=\"mux\"} 0\n");
    assert_contains(buffer_text(&text), "mux\"} 1\nx_service_up{service=\"monitor\"} 0\n");
    assert_null(strstr(buffer_text(&text), "decoded"));
    buffer_free(&text);
}

TEST(a_histogram_is_cumulative)
{
    metrics_observe("time_to_air_seconds", "p", "a", NAN);
    metrics_observe("time_to_air_seconds", "p", "a", 2);
    metrics_observe("time_to_air_seconds", "p", "a", 1e6);
    buffer text = expose();
    const char *all = buffer_text(&text);
    assert_contains(all,
                    "histogram\nx_time_to_air_seconds_bucket{service=\"mux\",p=\"a\",le=\"1\"} 0");
    assert_contains(all, "le=\"2\"} 1\n");
    assert_contains(all, "le=\"+Inf\"} 2\n");
    assert_contains(all, "_sum{service=\"mux\",p=\"a\"} 1000002\n");
    assert_contains(all, "_count{service=\"mux\",p=\"a\"} 2\n");
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_not_a_number_leaves_no_stale_gauge_and_spoils_no_counter),
        cmocka_unit_test(only_a_service_that_is_up_gets_zeros),
        cmocka_unit_test(a_histogram_is_cumulative),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
