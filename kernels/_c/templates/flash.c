/* An AVR copies constants into RAM unless they are marked, and read, as lying in flash. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define ${P}_FLASH PROGMEM
#define ${P}_READ(number) pgm_read_float(&(number))
#define ${P}_COPY memcpy_P
#else
#define ${P}_FLASH
#define ${P}_READ(number) number
#define ${P}_COPY memcpy
#endif
