#include "proto/nbdp/arq/report.h"

const char *arq_phase_name(arq_phase phase)
{
    static const char *const NAMES[] = {
        [ARQ_STANDBY] = "standby", [ARQ_CALLING] = "calling",     [ARQ_IDENTIFYING] = "identifying",
        [ARQ_TRAFFIC] = "traffic", [ARQ_REPHASING] = "rephasing", [ARQ_ENDING] = "ending",
    };
    return NAMES[phase];
}

const char *arq_failure_name(arq_failure failure)
{
    static const char *const NAMES[] = {
        [ARQ_FAILURE_NONE] = "none", [ARQ_FAILURE_NO_ANSWER] = "no_answer",
        [ARQ_FAILURE_BUSY] = "busy", [ARQ_FAILURE_IDENTIFICATION] = "identification",
        [ARQ_FAILURE_LOST] = "lost", [ARQ_FAILURE_ABORTED] = "aborted",
    };
    return NAMES[failure];
}
