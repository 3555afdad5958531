#!/bin/sh
# Run the self-test of the export in the folder $1, whose prefix is its name, on QEMU's Cortex-M4.
set -e
board=$(dirname "$0")/../../kernels/_c/templates name=$(basename "$1")
arm-none-eabi-gcc -std=c99 -O2 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 \
  -nostartfiles --specs=rdimon.specs -T "$board/board.ld" "$board/startup.c" \
  "$1/$name.c" "$1/${name}_selftest.c" -lm -o "$name.elf"
qemu-system-arm -M mps2-an386 -display none -monitor none -serial none -semihosting -kernel "$name.elf"
