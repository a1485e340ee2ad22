#include <string.h>

#include "common/service/url.h"
#include "common/util/buffer.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "tests/unit/support/test.h"

/* The first rows are from RFC 3986, 5.4.1. */
TEST(references_are_resolved)
{
    static const char *const CASES[][2] = {
        {"g", "http://a/b/c/g"},
        {"/g", "http://a/g"},
        {"//g/", "http://g/"},
        {"?y", "http://a/b/c/d;p?y"},
        {"g?y#s", "http://a/b/c/g?y"},
        {"", "http://a/b/c/d;p?q"},
        {"../../g", "http://a/g"},
        {" HTTPS://x/gale warning \n", "https://x/gale%20warning"},
        {"b\xC3\xB8.cap", "http://a/b/c/b%C3%B8.cap"},
        {"file:///x", NULL},
        {"ftp://a/x", NULL},
        {"urn:oid:1", NULL},
        {"g\r\nHost: x", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char *url = url_resolve("http://a/b/c/d;p?q", CASES[i][0], NULL);
        if (CASES[i][1])
            assert_string_equal(url ? url : "refused", CASES[i][1]);
        else
            assert_null(url);
        free(url);
    }
    assert_null(url_resolve(NULL, "example.org/feed", NULL));
    assert_null(url_resolve(NULL, "", NULL));
}

TEST(credentials_are_hidden)
{
    static const char *const CASES[][2] = {
        {"https://me:pw@a:8443/p?key=k&x=1", "https://***@a:8443/p?key=***&x=***"},
        {"http://token@a/?bare&cGFk==", "http://***@a/?***&***"},
        {"http://a/p;session=1", "http://a/p;***"},
        {"http://[::1]/p", "http://[::1]/p"},
        {"me:pw at nowhere", "***"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char *shown = url_redact(CASES[i][0]);
        assert_string_equal(shown, CASES[i][1]);
        free(shown);
    }
}

TEST(only_the_origin_and_the_named_hosts_are_allowed)
{
    static const struct {
        const char *url;
        bool allowed;
    } CASES[] = {
        {"https://HOME.example:443/x", true}, {"https://home.example:444/", false},
        {"http://home.example/", false},      {"https://home.example@other.example/", false},
        {"https://any.example:9/", true},     {"http://any.example/", false},
        {"https://one.example:8443/", true},  {"https://one.example/", false},
        {"https://a.b.wild.example/", true},  {"https://wild.example/", false},
        {"https://notwild.example/", false},  {"https://any.example.other.example/", false},
        {"http://plain.example/", true},
    };
    json_t *hosts = json_pack("[s, s, s, s]", "any.example", "one.example:8443", "*.wild.example",
                              "http://plain.example");
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        if (url_is_allowed(CASES[i].url, "https://home.example/feed", hosts) != CASES[i].allowed)
            fail_msg("%s", CASES[i].url);
    for (size_t i = 0; i < json_array_size(hosts); i++)
        assert_true(url_is_host_pattern(json_string_value(json_array_get(hosts, i))));
    static const char *const BAD[] = {"", "*", "*.", "a/b", "me@a", "ftp://a", "a:port", "a.*.b"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_false(url_is_host_pattern(BAD[i]));
    json_decref(hosts);
}

/* An address is checked once and then read again by libcurl, so it must mean the same both times.
 */
TEST(any_link_resolves_to_a_stable_address_or_is_refused)
{
    static const char *const PIECES[] = {"/", "//", "..", "@",     ":",   "?",    "#",  "\\",
                                         "a", "h",  " ",  "http:", "%2F", "\xFF", "80", "="};
    rng random = {3};
    int resolved = 0;
    for (int round = 0; round < 3000; round++) {
        buffer link = {0};
        for (uint32_t n = rng_below(&random, 8); n; n--)
            buffer_printf(&link, "%s", PIECES[rng_below(&random, COUNT_OF(PIECES))]);
        char *url = url_resolve("http://me:SECRET@h/d/feed?k=SECRET", buffer_text(&link), NULL);
        if (url) {
            char *again = url_resolve(NULL, url, NULL), *shown = url_redact(url);
            assert_true(again && url_same_origin(url, again));
            assert_null(strstr(shown, "SECRET"));
            assert_true(!strstr(url, "me:SECRET") || url_same_origin(url, "http://h/"));
            resolved++;
            free(again);
            free(shown);
        }
        free(url);
        buffer_free(&link);
    }
    assert_true(resolved > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(references_are_resolved),
        cmocka_unit_test(credentials_are_hidden),
        cmocka_unit_test(only_the_origin_and_the_named_hosts_are_allowed),
        cmocka_unit_test(any_link_resolves_to_a_stable_address_or_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
