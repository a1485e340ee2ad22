/* What a mode A terminal tells its user: events, state and counters. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    ARQ_MAX_ANSWERBACK = 64,
    ARQ_MAX_QUEUED = 100000, /* characters: over four hours of sending */
    ARQ_IDENTITY_SIZE = 10,
};

/* Every call, made or incoming, closes with exactly one ENDED or FAILED, given in standby. */
typedef enum {
    ARQ_EVENT_INCOMING,     /* this station's call signal was heard, and it is answering */
    ARQ_EVENT_CONNECTED,    /* text: the other's identity; "" for a four-signal caller */
    ARQ_EVENT_TEXT,         /* text: the next characters received */
    ARQ_EVENT_ACKNOWLEDGED, /* `acknowledged` has grown */
    ARQ_EVENT_DIRECTION,    /* `sending` has changed */
    ARQ_EVENT_ANSWERBACK,   /* text: the answer-back asked for, trimmed; it is not given as TEXT */
    ARQ_EVENT_REPHASING,
    ARQ_EVENT_REPHASED,
    ARQ_EVENT_ENDED,  /* by either station: if by the other, text may be left unacknowledged */
    ARQ_EVENT_FAILED, /* text: the cause, as a user should read it */
} arq_event_kind;

typedef enum {
    ARQ_FAILURE_NONE,
    ARQ_FAILURE_NO_ANSWER,
    ARQ_FAILURE_BUSY,           /* the station called is rephasing another call */
    ARQ_FAILURE_IDENTIFICATION, /* it timed out, the checksums were wrong, or the caller gave up */
    ARQ_FAILURE_LOST,           /* 32 cycles of repetition, and no rephasing */
    ARQ_FAILURE_ABORTED,
} arq_failure;

typedef struct {
    arq_event_kind kind;
    const char *text;    /* never NULL; valid during the call only */
    size_t acknowledged; /* characters of all the text queued in this call */
    bool sending;        /* this station is the information sending station (ISS) */
    arq_failure failure;
} arq_event;

typedef void (*arq_event_handler)(void *context, const arq_event *event);

typedef enum {
    ARQ_STANDBY,
    ARQ_CALLING,
    ARQ_IDENTIFYING,
    ARQ_TRAFFIC,
    ARQ_REPHASING,
    ARQ_ENDING,
} arq_phase;

/* All but `phase` describe the present call or, in standby, the last. */
typedef struct {
    arq_phase phase;
    bool master;
    bool sending;
    char other[ARQ_IDENTITY_SIZE]; /* its digits, or "" */
    size_t queued;                 /* characters, acknowledged or not */
    size_t acknowledged;
    size_t received;
    unsigned cycles;
    unsigned repetitions; /* cycles of traffic that brought no progress */
    unsigned mutilated;   /* blocks and control signals */
    unsigned rephasings;
    float offset_hz; /* of the other's signal */
    float ebn0_db;
} arq_status;

/* Stable names in lower case, such as "standby" and "no_answer". */
const char *arq_phase_name(arq_phase phase);
const char *arq_failure_name(arq_failure failure);
