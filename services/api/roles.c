#include "services/api/roles.h"

#include "common/util/mem.h"
#include "common/util/text.h"

static const char *const NAMES[] = {"viewer", "source", "operator", "approver", "administrator"};
static const unsigned SCOPES[COUNT_OF(NAMES)] = {
    SCOPE_READ, SCOPE_SUBMIT, SCOPE_READ | SCOPE_SUBMIT | SCOPE_OPERATE, SCOPE_READ | SCOPE_APPROVE,
    SCOPES_ALL,
};

unsigned roles_scopes(unsigned roles)
{
    unsigned scopes = 0;
    for (unsigned bit = 0; bit < COUNT_OF(NAMES); bit++)
        scopes |= roles >> bit & 1 ? SCOPES[bit] : 0;
    return scopes;
}

unsigned roles_within(unsigned roles, unsigned scopes)
{
    for (unsigned bit = 0; bit < COUNT_OF(NAMES); bit++)
        if (SCOPES[bit] & ~scopes)
            roles &= ~(1u << bit);
    return roles;
}

json_t *roles_to_json(unsigned roles)
{
    json_t *names = json_array();
    for (unsigned bit = 0; bit < COUNT_OF(NAMES); bit++)
        if (roles >> bit & 1)
            json_array_append_new(names, json_string(NAMES[bit]));
    return names;
}

bool roles_read(const json_t *names, unsigned *roles, sc_error *err)
{
    *roles = 0;
    for (size_t i = 0; i < json_array_size(names); i++) {
        int bit = text_index(json_string_value(json_array_get(names, i)), NAMES, COUNT_OF(NAMES));
        if (bit < 0) {
            *roles = 0;
            break;
        }
        *roles |= 1u << bit;
    }
    return *roles || error_set(err, ERROR_INVALID, "roles",
                               "roles must list one or more of viewer, source, operator, approver "
                               "and administrator");
}

bool roles_read_scopes(const json_t *names, unsigned *scopes, sc_error *err)
{
    bool known = json_array_size(names) > 0;
    for (size_t i = 0; known && i < json_array_size(names); i++) {
        json_t *one = json_pack("[O]", json_array_get(names, i));
        known = scopes_from_json(one) != 0;
        json_decref(one);
    }
    *scopes = scopes_from_json(names);
    return known || error_set(err, ERROR_INVALID, "scopes",
                              "scopes must list one or more of read, submit, operate, approve and "
                              "administer");
}
