/* The least that runs main on an ATmega328P, the Arduino Uno's chip, in simavr. The output goes to
 * the serial port, and the simulation ends when the chip sleeps with its interrupts off.
 */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdio.h>

static int put(char letter, FILE *stream)
{
    (void)stream;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = letter;
    return 0;
}

static FILE serial = FDEV_SETUP_STREAM(put, NULL, _FDEV_SETUP_WRITE);

__attribute__((constructor)) static void start(void)
{
    UCSR0B = _BV(TXEN0);
    stdout = &serial;
}

__attribute__((destructor)) static void stop(void)
{
    cli();
    sleep_mode();
}
