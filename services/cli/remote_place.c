#include "services/cli/remote_place.h"

#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "common/service/state_folder.h"
#include "common/util/charset.h"
#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/station/station.h"

#define DEFAULT_STATE "state"
#define API_ROOT "/api/v1"

enum {
    TOKEN_FILE_LIMIT = 4096,
    CERTIFICATE_FILE_LIMIT = 1 << 20,
};

static const char *from_environment(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

/* The configuration of the station that runs in a folder, or NULL. A stopped station's port may
 * belong to some other program by now, which must not be shown the token. */
static json_t *running_config(const char *state)
{
    int back = open(".", O_PATH | O_CLOEXEC);
    if (back < 0)
        return NULL;
    json_t *values = NULL;
    if (chdir(state) == 0 && (state_folder_holder("up") || state_folder_holder(STATION_API)))
        values = json_load_file(STATE_FOLDER_CONFIG, 0, NULL);
    if (fchdir(back) != 0)
        abort();
    close(back);
    return values;
}

/* The file's first, which is the station's own: those that follow vouch for others too. */
static bool read_certificate(const char *path, remote_place *place, sc_error *err)
{
    static const char END[] = "-----END CERTIFICATE-----";
    buffer text = {0};
    if (file_read(path, CERTIFICATE_FILE_LIMIT, &text, err)) {
        const char *start = strstr(buffer_text(&text), "-----BEGIN CERTIFICATE-----");
        const char *end = start ? strstr(start, END) : NULL;
        if (end)
            place->certificate = mem_copy(start, (size_t)(end - start) + strlen(END));
        else
            error_fill(err, ERROR_INVALID, NULL, "%s holds no certificate", path);
    }
    buffer_free(&text);
    return place->certificate != NULL;
}

static bool find_local(const char *state, remote_place *place, sc_error *err)
{
    static const char *const ANY_ADDRESS[][2] = {{"0.0.0.0:", "127.0.0.1:"}, {"[::]:", "[::1]:"}};
    json_t *values = running_config(state);
    if (!values)
        return error_set(err, ERROR_UNAVAILABLE, NULL,
                         "no station is running in \"%s\"; name one with --state DIR or --url URL",
                         state);
    const char *listen = json_text(values, "api.listen"), *host = "";
    for (size_t i = 0; i < COUNT_OF(ANY_ADDRESS); i++) {
        if (strncmp(listen, ANY_ADDRESS[i][0], strlen(ANY_ADDRESS[i][0])) == 0) {
            listen += strlen(ANY_ADDRESS[i][0]);
            host = ANY_ADDRESS[i][1];
        }
    }
    const char *certificate = json_text(values, "api.tls_certificate");
    place->url = mem_printf("%s://%s%s", *certificate ? "https" : "http", host, listen);
    place->local = true;
    bool ok = !*certificate || place->ca_file || read_certificate(certificate, place, err);
    json_decref(values);
    return ok;
}

static bool take_url(const char *url, remote_place *place, sc_error *err)
{
    if (strncasecmp(url, "http://", 7) != 0 && strncasecmp(url, "https://", 8) != 0)
        return error_set(err, ERROR_INVALID, "url",
                         "the station's address must start with http:// or https://");
    size_t length = strlen(url), root = strlen(API_ROOT);
    while (url[length - 1] == '/')
        length--;
    if (length > root && strncmp(url + length - root, API_ROOT, root) == 0)
        length -= root;
    place->url = mem_copy(url, length);
    return true;
}

static bool take_token(const char *text, const char *origin, remote_place *place, sc_error *err)
{
    char *copy = mem_strdup(text);
    place->token = mem_strdup(text_trim(copy));
    free(copy);
    return (*place->token && text_is_printable(place->token) && !strchr(place->token, ' ')) ||
           error_set(err, ERROR_INVALID, NULL, "%s must hold one token and nothing else", origin);
}

static bool read_token(const char *path, remote_place *place, sc_error *err)
{
    buffer bytes = {0}, text = {0};
    bool ok = file_read(path, TOKEN_FILE_LIMIT, &bytes, err);
    if (ok && bytes.size)
        charset_decode(bytes.data, bytes.size, &text, NULL);
    ok = ok && take_token(buffer_text(&text), path, place, err);
    buffer_free(&bytes);
    buffer_free(&text);
    return ok;
}

/* `state` is NULL if the folder has nothing to do with the address. */
static bool find_token(const cli_call *call, const char *state, remote_place *place, sc_error *err)
{
    const char *file = cli_value(call, "token-file"), *token = from_environment("SHORECAST_TOKEN");
    if (file)
        return read_token(file, place, err);
    if (token)
        return take_token(token, "SHORECAST_TOKEN", place, err);
    if (!state)
        return error_set(err, ERROR_INVALID, NULL,
                         "there is no token; give --token-file FILE or set SHORECAST_TOKEN");
    char *path = mem_printf("%s/admin.token", state);
    bool ok = read_token(path, place, err);
    free(path);
    return ok;
}

bool remote_place_find(const cli_call *call, remote_place *place, sc_error *err)
{
    const char *url = cli_value(call, "url"), *state = cli_value(call, "state");
    const char *ca_file = cli_value(call, "ca-file");
    *place = (remote_place){.ca_file = ca_file ? mem_strdup(ca_file) : NULL};
    if (!url && !state)
        url = from_environment("SHORECAST_URL");
    if (!url && !state)
        state = DEFAULT_STATE;
    return (url ? take_url(url, place, err) : find_local(state, place, err)) &&
           find_token(call, state, place, err);
}

void remote_place_free(remote_place *place)
{
    free(place->url);
    free(place->token);
    free(place->ca_file);
    free(place->certificate);
}
