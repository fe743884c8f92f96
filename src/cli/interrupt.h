/* Ctrl-C and SIGTERM. Until there is something to save, they end the program as usual. */
#ifndef CLI_INTERRUPT_H
#define CLI_INTERRUPT_H

#include <stdbool.h>

void interrupt_install(void);
/* From now on the first signal only asks to stop, and a second one ends the program. */
void interrupt_allow_one(void);
bool interrupt_requested(void);
/* While it holds, a signal that would end the program waits, so that no temporary file stays behind. */
void interrupt_hold(bool holds);

#endif
