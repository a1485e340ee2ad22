/* The messages of tbb, in the notation of messages.h. */
#pragma once

#include "common/service/envelope.h"
#include "proto/vdes/ter/board.h"

/* Command: a tbb_question -> a tbb_answer, both attached. vde sends it a few times a second while
 * it wants channels, and every couple of seconds otherwise. It writes nothing.
 *
 * Only one may be under way, and each want must carry the grant that it holds: that is how a tbb
 * that has just started knows which channels are taken. */
#define BUS_TBB_EXCHANGE "tbb.exchange"

/* Commands: {} -> the views of GET /vdes/boards, /vdes/key, /vdes/neighbours, /vdes/plan and
 * /vdes/allocations. */
#define BUS_BOARD_LIST "board.list"
#define BUS_BOARD_KEY "board.key"
#define BUS_NEIGHBOUR_LIST "neighbour.list"
#define BUS_PLAN_GET "plan.get"
#define BUS_ALLOCATION_LIST "allocation.list"
/* Commands: {id}, {changes}, {id, changes}, {id} and {id} -> board view. */
#define BUS_BOARD_GET "board.get"
#define BUS_BOARD_CREATE "board.create"
#define BUS_BOARD_CHANGE "board.change"
#define BUS_BOARD_DELETE "board.delete"
#define BUS_BOARD_SCHEDULE "board.schedule"
/* Commands: {changes}, {id, changes} and {id} -> neighbour view. */
#define BUS_NEIGHBOUR_CREATE "neighbour.create"
#define BUS_NEIGHBOUR_CHANGE "neighbour.change"
#define BUS_NEIGHBOUR_DELETE "neighbour.delete"
/* Command: {changes} -> plan view. */
#define BUS_PLAN_SET "plan.set"

enum {
    TBB_MAX_BOARDS = 2 /* the one in force and the next */
};

typedef struct {
    int64_t slot;          /* the next that the engine will be asked for */
    uint32_t random_slots; /* random access slots since the last question */
    uint32_t random_used;  /* and those of them in which something was heard */
    size_t version_count;  /* the boards of the last answer that had any; none after a start */
    uint16_t versions[TBB_MAX_BOARDS];
    size_t want_count;
    vde_want wants[VDE_MAX_WANTS];
} tbb_question;

typedef struct {
    size_t grant_count;
    vde_grant grants[VDE_MAX_GRANTS];
    vde_access_control access;
    /* The sharing plan: bit n is set if this station may use the board slots of the TDMA frames
     * numbered n, from 0 to 24. */
    uint32_t board_frames;
    bool boards_differ; /* if so, these replace all that vde has; there may be none */
    size_t board_count;
    vde_board_edition boards[TBB_MAX_BOARDS]; /* their payloads last as long as the message */
} tbb_answer;

/* Makes the command. */
envelope *tbb_question_encode(const tbb_question *question);

/* Reads it. */
bool tbb_question_decode(const envelope *message, tbb_question *out, sc_error *err);

/* Fills the reply. */
void tbb_answer_encode(const tbb_answer *answer, envelope *reply);

/* Reads the reply; one that is an error gives that error. */
bool tbb_answer_decode(const envelope *reply, tbb_answer *out, sc_error *err);
