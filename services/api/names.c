#include "services/api/names.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"

#define ALPHANUMERIC "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

/* ASCII only, so that no name can pass for another. */
static bool check_form(const char *name, sc_error *err)
{
    static const char *const RESERVED[] = {"station", NAME_ADMIN};
    if (!name || !strspn(name, ALPHANUMERIC) || name[strspn(name, ALPHANUMERIC "._-@")] ||
        strlen(name) > NAME_LIMIT)
        return error_set(err, ERROR_INVALID, "name",
                         "a name has 1 to %d of the letters A to Z, digits and . _ - @, and begins "
                         "with a letter or a digit",
                         NAME_LIMIT);
    return text_index(name, RESERVED, COUNT_OF(RESERVED)) < 0 ||
           error_set(err, ERROR_CONFLICT, "name", "the name %s is the station's own", name);
}

bool names_claim(db *store, const char *wanted, const char *kind, actor_name *name, sc_error *err)
{
    if (!check_form(wanted, err))
        return false;
    db_run(store, "INSERT OR IGNORE INTO names (name, kind) VALUES (?, ?)", db_text(wanted),
           db_text(kind));
    json_t *held = db_object(store, "SELECT name, kind FROM names WHERE name = ?", db_text(wanted));
    text_copy(name->text, sizeof name->text, json_text(held, "name"));
    bool ok = db_check(store, err) &&
              (strcmp(json_text(held, "kind"), kind) == 0 ||
               error_set(err, ERROR_CONFLICT, "name", "the name %s is, or once was, a %s's",
                         name->text, json_text(held, "kind")));
    json_decref(held);
    return ok;
}
