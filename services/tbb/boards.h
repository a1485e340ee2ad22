/* What an operator does with bulletin boards. */
#pragma once

#include "common/service/commands.h"

/* Their context is the store. */
extern const command TBB_BOARD_COMMANDS[];
