#include "services/api/handlers.h"

/* The assembler copies the document into the program. */
__asm__(".pushsection .rodata\n"
        "OPENAPI_START: .incbin \"proto/openapi.yaml\"\n"
        "OPENAPI_END:\n"
        ".popsection");
extern const char OPENAPI_START[], OPENAPI_END[];

void description_get(exchange *asked)
{
    exchange_respond(asked, MHD_HTTP_OK, "application/yaml", OPENAPI_START,
                     (uintptr_t)OPENAPI_END - (uintptr_t)OPENAPI_START);
}
