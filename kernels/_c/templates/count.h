/* Makes a self-test print the instructions of each call, on QEMU's mps2-an386. With
 * -icount, that board's clock advances alike for each instruction.
 */
#include <stdint.h>
#include <stdio.h>

#define SYSTICK ((volatile uint32_t *)0xE000E010)
#define TICKS_SINCE(start) (((start) - SYSTICK[2]) & 0xFFFFFF)

static uint32_t started, million;

static inline void start_counting(void)
{
    if (!million) {
        uint32_t turns = 500000;
        SYSTICK[1] = 0xFFFFFF;
        SYSTICK[0] = 5;
        const uint32_t start = SYSTICK[2];
        __asm__ volatile(".syntax unified; 1: subs %0, #1; bne 1b" : "+l"(turns)::"cc");
        million = TICKS_SINCE(start);
    }
    SYSTICK[2] = 0; /* so that each count starts at the same phase of a tick */
    started = SYSTICK[2];
}

static inline int counted(int status)
{
    const uint32_t ticks = TICKS_SINCE(started);
    printf("%lu\n", (unsigned long)(1000000ull * ticks / million));
    return status;
}

#define COUNTED(call) (start_counting(), counted(call))
