/* The least that runs main on QEMU's mps2-an386, a Cortex-M4. Semihosting carries the output
 * and the exit status. Link with board.ld, -nostartfiles and --specs=rdimon.specs.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern char __bss_start__[], __bss_end__[], stack_top[];
extern void initialise_monitor_handles(void);
extern int main(void);

void reset(void)
{
    *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20; /* switch on the floating-point unit */
    __asm__ volatile("dsb; isb");
    memset(__bss_start__, 0, (size_t)(__bss_end__ - __bss_start__));
    initialise_monitor_handles();
    exit(main());
}

static void fault(void)
{
    _Exit(99);
}

void _fini(void)
{
}

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
