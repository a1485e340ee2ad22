/* Who is asking: a token or a session, of whose secret only the SHA-256 is stored. Its rights are
 * worked out afresh for each request, so a change takes effect at once. */
#pragma once

#include "common/util/sha256.h"
#include "proto/msi/priority.h"
#include "services/api/identity.h"
#include "services/api/names.h"

#define CREDENTIAL_TOKEN_PREFIX "sc_"
#define CREDENTIAL_SESSION_PREFIX "scs_"

typedef struct {
    char text[64];
} credential_secret;

typedef struct {
    char hex[SHA256_HEX_SIZE];
} credential_hash;

typedef struct {
    actor_name name;
    bool is_user;
    unsigned roles;
    unsigned scopes;
    msi_priority max_priority;
    int64_t expires_at;      /* 0 for never */
    char token[16];          /* the id of the token that it is, or was opened with; or empty */
    credential_hash session; /* empty unless it is a session */
    credential_hash csrf;    /* empty unless it is a cookie */
} credential;

/* A new secret, and the hash of one without the white space around it. */
credential_secret credential_make_secret(const char *prefix);
credential_hash credential_hash_of(const char *secret);

/* Each finds what a secret stands for, or fails with ERROR_FORBIDDEN if it stands for nothing. */
bool credential_of_token(identity *people, const char *secret, credential *who, sc_error *err);
bool credential_of_session(identity *people, const char *secret, bool bearer, credential *who,
                           sc_error *err);

/* Likewise for a request's Authorization header or, without one, its cookie. */
bool credential_of_request(const exchange *asked, credential *who, sc_error *err);

/* The actor that goes with commands: {name, token, scopes, max_priority}. "token" is the token's
 * id, or for a password's session one that all of that user's share. */
json_t *credential_actor(const credential *who);

/* Responds to a failure to find a credential: 401, unless the store is at fault. */
void credential_refuse(exchange *asked, const sc_error *err);

/* Refuses a request that a browser says another site made. */
bool credential_check_origin(const exchange *asked, sc_error *err);

/* Refuses a change by cookie that does not prove to come from the station's own pages. */
bool credential_check_forgery(const exchange *asked, const credential *who, sc_error *err);
