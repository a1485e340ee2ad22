/* Messages as files to download. */
#pragma once

#include "common/service/service.h"

/* Each replies {name, content_type} with the file attached; their context is the service. */
extern const command EXPORT_COMMANDS[];
