#include "common/radio/gate.h"

#include "common/util/utc.h"

#define LEAST_NOTICE (10 * NS_PER_MS)
#define MOST_NOTICE (12 * NS_PER_S)

const char *radio_gate_pass(radio_gate *gate, int64_t emit_at, int64_t end, int64_t now)
{
    if (emit_at - now < LEAST_NOTICE)
        return "it came too late for its instant";
    if (emit_at - now > MOST_NOTICE)
        return "its instant is too far ahead, so a clock is wrong";
    /* A last burst that ends further ahead than any could was passed before the clock stepped. */
    if (emit_at < gate->busy_until && gate->busy_until - now <= MOST_NOTICE + (end - emit_at))
        return "its instant is already taken";
    gate->busy_until = end;
    return NULL;
}
