#include "proto/station/station.h"

#include <string.h>

#include "common/dsp/channel.h"
#include "common/service/endpoint.h"
#include "proto/msi/address.h"
#include "proto/msi/schedule.h"
#include "proto/navdat/frame.h"
#include "proto/nbdp/arq/report.h"
#include "proto/nbdp/identity.h"
#include "proto/station/navtex_plan.h"

#define HOURS(count) (3600.0 * (count))
#define DAYS(count) (HOURS(24) * (count))
#define PRIORITIES "distress|urgency|safety|routine"

const char *const STATION_SERVICES[] = {
    STATION_SEASIM, STATION_MONITOR, STATION_NAVDAT_TX, STATION_NBDP, STATION_TBB,
    STATION_VDE,    STATION_MUX,     STATION_INGEST,    STATION_API,  NULL,
};

static bool check_listen(const char *value, sc_error *err)
{
    return endpoint_parse(value, &(endpoint){0}, err);
}

static bool check_endpoint(const char *value, sc_error *err)
{
    return !value[0] || check_listen(value, err);
}

/* The name of a system function in IEC 61162-450. */
static bool check_source_name(const char *value, sc_error *err)
{
    return (strspn(value, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == 2 &&
            strspn(value + 2, "0123456789") == 4 && !value[6]) ||
           error_set(err, ERROR_INVALID, NULL, "\"%s\" is not two capitals and four digits", value);
}

static bool check_schedule(const char *value, sc_error *err)
{
    return msi_schedule_parse(value, &(msi_schedule){0}, err);
}

bool station_check_name(const char *value, sc_error *err)
{
    size_t length = strspn(value, "abcdefghijklmnopqrstuvwxyz0123456789-");
    return (length >= 1 && length <= 32 && !value[length]) ||
           error_set(err, ERROR_INVALID, NULL,
                     "a name has 1 to 32 lower-case letters, digits and hyphens, unlike \"%s\"",
                     value);
}

static bool check_letter(const char *value, sc_error *err)
{
    return navtex_letter_parse(value, &(char){0}, err);
}

static bool check_slots(const char *value, sc_error *err)
{
    return navtex_schedule_parse(value, 'A', &(msi_schedule){0}, err);
}

static bool check_mmsi(const char *value, sc_error *err)
{
    return msi_ship_parse(value, NULL, NULL, &(msi_ship){0}, err);
}

static bool check_groups(const char *value, sc_error *err)
{
    return msi_ship_parse(NULL, value, NULL, &(msi_ship){0}, err);
}

static bool check_position(const char *value, sc_error *err)
{
    return msi_ship_parse(NULL, NULL, value, &(msi_ship){0}, err);
}

static bool is_number(const char *value, size_t fewest, size_t most)
{
    size_t digits = strspn(value, "0123456789");
    return digits >= fewest && digits <= most && !value[digits] &&
           nbdp_identity_parse(value, &(nbdp_identity){0}, NULL);
}

static bool check_telex_mmsi(const char *value, sc_error *err)
{
    return is_number(value, 9, 9) ||
           error_set(err, ERROR_INVALID, NULL, "an MMSI has nine digits, unlike \"%s\"", value);
}

static bool check_selcall(const char *value, sc_error *err)
{
    return !*value || is_number(value, 4, 5) ||
           error_set(err, ERROR_INVALID, NULL,
                     "a selective call number has four or five digits, unlike \"%s\"", value);
}

static bool check_answer_back(const char *value, sc_error *err)
{
    size_t length = 0;
    while (value[length] && nbdp_is_printable(value[length]))
        length++;
    return (length >= 1 && length <= ARQ_MAX_ANSWERBACK && !value[length] &&
            !strstr(value, "+?")) ||
           error_set(err, ERROR_INVALID, NULL,
                     "an answer-back has 1 to %d capitals, digits and telegraph signs, without +?",
                     ARQ_MAX_ANSWERBACK);
}

static bool check_preset(const char *value, sc_error *err)
{
    return channel_preset(&(channel_settings){0}, value, 1, err);
}

#define TEXT(key, value, rule)                                                   \
    {                                                                            \
        .name = (key), .type = CONFIG_TEXT, .fallback = (value), .check = (rule) \
    }
#define FLAG(key, value)                                        \
    {                                                           \
        .name = (key), .type = CONFIG_FLAG, .fallback = (value) \
    }
#define CHOICE(key, value, list)                                                     \
    {                                                                                \
        .name = (key), .type = CONFIG_CHOICE, .fallback = (value), .choices = (list) \
    }
#define RANGE(key, kind, value, low, high)                                                     \
    {                                                                                          \
        .name = (key), .type = CONFIG_##kind, .fallback = (value), .min = (low), .max = (high) \
    }

#define NAVTEX_CHANNEL(section, letter)                                             \
    FLAG(section ".enabled", "yes"), TEXT(section ".letter", letter, check_letter), \
        TEXT(section ".schedule", "letter", check_slots),                           \
        RANGE(section ".power_watts", NUMBER, "1000", 0.001, 100000)

static const config_key KEYS[] = {
    CHOICE("log.level", "info", "debug|info|warning|error"),

    CHOICE("clock.scale", "utc", "utc|tai|gps"),
    RANGE("clock.tai_minus_utc", INT, "37", 19, 999),

    TEXT("api.listen", "127.0.0.1:8470", check_listen),
    {.name = "api.tls_certificate", .type = CONFIG_PATH, .fallback = ""},
    {.name = "api.tls_key", .type = CONFIG_PATH, .fallback = ""},
    FLAG("api.allow_plain_http", "no"),
    RANGE("api.session_lifetime", DURATION, "16h", 60, DAYS(30)),
    RANGE("api.disk_low_mb", INT, "256", 0, 1e9),

    CHOICE("messages.priority", "routine", PRIORITIES),
    RANGE("messages.valid_for", DURATION, "24h", 10, DAYS(3660)),
    RANGE("messages.warning_valid_for", DURATION, "42d", 10, DAYS(3660)),
    FLAG("messages.approval", "no"),
    RANGE("messages.repeat_distress", DURATION, "5m", 0, DAYS(366)),
    RANGE("messages.repeat_urgency", DURATION, "30m", 0, DAYS(366)),
    RANGE("messages.repeat_safety", DURATION, "4h", 0, DAYS(366)),
    RANGE("messages.repeat_routine", DURATION, "0", 0, DAYS(366)),

    RANGE("alarms.not_heard_after", DURATION, "30s", 1, DAYS(1)),
    RANGE("alarms.channel_busy_after", DURATION, "1m", 1, DAYS(1)),
    RANGE("alarms.transmitter_off_after", DURATION, "10s", 1, DAYS(1)),
    RANGE("alarms.draft_after", DURATION, "10m", 1, DAYS(366)),

    RANGE("navdat.transmitter_id", INT, "1", 0, NAVDAT_MAX_TRANSMITTER_ID),
    CHOICE("navdat.bandwidth", "10", "1|3|5|10"),
    CHOICE("navdat.qam", "16", "4|16|64"),
    CHOICE("navdat.code_rate", "1/2", "1/2|3/4"),
    CHOICE("navdat.tis_qam", "4", "4|16"),
    TEXT("navdat.schedule", "continuous", check_schedule),
    FLAG("navdat.distress_outside_slots", "yes"),
    RANGE("navdat.lead_time", DURATION, "500ms", 0.2, 10),
    FLAG("navdat.listen_first", "yes"),
    RANGE("navdat.busy_timeout", DURATION, "15m", 0, DAYS(1)),
    RANGE("navdat.deaf_timeout", DURATION, "10s", 0, DAYS(1)),
    RANGE("navdat.retries", INT, "3", 0, 5),
    RANGE("navdat.retry_after", DURATION, "5s", 1, HOURS(1)),

    NAVTEX_CHANNEL("navtex", "S"),
    CHOICE("navtex.radio", "sea", "sea"),
    FLAG("navtex.by_default", "yes"),
    RANGE("navtex.phasing", DURATION, "10s", 2.24, 60),
    FLAG("navtex.no_messages_on_hand", "yes"),
    FLAG("navtex.listen_first", "yes"),
    RANGE("navtex.busy_timeout", DURATION, "15m", 0, DAYS(1)),
    RANGE("navtex.deaf_timeout", DURATION, "10s", 0, DAYS(1)),
    RANGE("navtex.retries", INT, "1", 0, 5),
    RANGE("navtex.confirm_errors_percent", NUMBER, "0", 0, 4),
    NAVTEX_CHANNEL("navtex-490", "T"),
    NAVTEX_CHANNEL("navtex-4209", "U"),

    RANGE("vdes.mmsi", INT, "9990001", 1, 999999999),
    TEXT("vdes.position", "54.0,7.9", check_position),
    FLAG("vdes.enabled", "yes"),
    RANGE("vdes.power_watts", NUMBER, "12.5", 0.001, 50),
    RANGE("vdes.keep", DURATION, "30d", HOURS(1), DAYS(3660)),

    TEXT("presentation.listen", "", check_endpoint),
    TEXT("presentation.send_to", "", check_endpoint),
    TEXT("presentation.allow_from", "127.0.0.1", NULL),
    TEXT("presentation.name", "AI0001", check_source_name),

    TEXT("transmitter.name", "main", station_check_name),
    CHOICE("transmitter.radio", "sea", "sea"),
    FLAG("transmitter.enabled", "yes"),
    RANGE("transmitter.power_watts", NUMBER, "1000", 0.001, 100000),
    RANGE("transmitter.max_power_watts", NUMBER, "5000", 0.001, 100000),
    RANGE("transmitter.keep", DURATION, "30d", HOURS(1), DAYS(3660)),

    CHOICE("monitor.radio", "sea", "sea"),
    RANGE("monitor.busy_threshold_db", NUMBER, "3", 1, 60),
    TEXT("monitor.mmsi", "", check_mmsi),
    TEXT("monitor.groups", "", check_groups),
    TEXT("monitor.position", "", check_position),
    RANGE("monitor.keep", DURATION, "7d", HOURS(1), DAYS(3660)),

    FLAG("telex.enabled", "yes"),
    TEXT("telex.mmsi", "009990001", check_telex_mmsi),
    TEXT("telex.selcall", "", check_selcall),
    TEXT("telex.answer_back", "SHORECAST", check_answer_back),
    RANGE("telex.frequency_khz", NUMBER, "4202.5", 400, 30000),
    RANGE("telex.power_watts", NUMBER, "1000", 0.001, 100000),
    FLAG("telex.listen_first", "yes"),
    RANGE("telex.idle_timeout", DURATION, "2m", 2, HOURS(1)),
    RANGE("telex.queue_timeout", DURATION, "6h", 1, DAYS(30)),
    RANGE("telex.keep", DURATION, "365d", HOURS(1), DAYS(3660)),

    RANGE("sea.snr_db", NUMBER, "28", -40, 60),
    RANGE("sea.offset_hz", NUMBER, "7", -1000, 1000),
    RANGE("sea.clock_ppm", NUMBER, "12", -500, 500),
    TEXT("sea.preset", "awgn", check_preset),
    FLAG("sea.neighbour", "no"),
    FLAG("sea.navtex_neighbour", "no"),
    RANGE("sea.seed", INT, "1", 0, UINT32_MAX),
    TEXT("sea.ship_mmsi", "999000001", check_telex_mmsi),
    TEXT("sea.ship_selcall", "32610", check_selcall),
    RANGE("sea.vdes_ships", INT, "3", 0, 8),
    {0},
};

static bool check_together(const config *settings, sc_error *err)
{
    double power = config_number(settings, "transmitter.power_watts");
    double most = config_number(settings, "transmitter.max_power_watts");
    return power <= most ||
           error_set(err, ERROR_INVALID, "transmitter.power_watts",
                     "power_watts is %g, above the transmitter's max_power_watts of %g", power,
                     most);
}

const config_schema STATION_CONFIG = {KEYS, check_together};
