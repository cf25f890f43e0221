#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# Plays the GPS receiver of the gateway board, in the virtual machine: each
# second a pulse on IP0, and then the time and place in NMEA.
set -eu

sentence() {
	sum=0
	for byte in $(printf %s "$1" | od -An -v -tu1); do
		sum=$((sum ^ byte))
	done
	line-tester --slot 1 send a "$(printf '$%s*%02X' "$1" $sum)\r\n"
}

while sleep 0.9; do
	line-tester --slot 1 drive ip0 1
	sleep 0.1
	line-tester --slot 1 drive ip0 0
	sentence "GPRMC,$(date -u +%H%M%S).00,A,5128.674,N,00000.088,W,0.0,0.0,010126,,,A" &
done
