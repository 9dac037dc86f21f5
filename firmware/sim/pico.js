// Runs an RP2040 build under rp2040js, with UART 0 on a loopback socket. It prints the port.
//
//     node pico.js FIRMWARE.uf2 TRACE [REFRESH_HZ MARKERS]
//
// TRACE and the arguments are as for fsc-arduino, with nanoseconds in place of cycles. There
// is no boot ROM: it checks the second stage as the ROM would, and runs it from the same place.
'use strict';
const fs = require('fs');
const net = require('net');
const { Simulator, GPIOPinState, ConsoleLogger, LogLevel } = require('rp2040js');

const [firmware, tracePath, refreshHz, markers] = process.argv.slice(2);
const MARKER = 26, SYNC = 27, GSCLK = 22, SLICE_NS = 250e3;
const { rp2040: chip, clock } = new Simulator();
chip.logger = new ConsoleLogger(LogLevel.Error);
const trace = fs.openSync(tracePath, 'w');
let lines = [], shifted = [];

function log(name, value) {
  if (shifted.length) lines.push(`${Math.round(clock.nanos)} bits ${shifted.join('')}\n`);
  shifted = [];
  lines.push(`${Math.round(clock.nanos)} ${name} ${value}\n`);
}

function boot(file) {
  for (let at = 0; at < file.length; at += 512) {
    if (file.readUInt32LE(at + 28) !== 0xe48bff56) throw new Error('It is not for an RP2040.');
    chip.flash.set(file.subarray(at + 32, at + 288), file.readUInt32LE(at + 12) - 0x10000000);
  }
  let crc = -1;
  for (const byte of chip.flash.subarray(0, 252))
    for (let bit = 7; bit >= 0; bit--) crc = (crc << 1) ^ ((crc >>> 31) ^ (byte >> bit) & 1 ? 0x04c11db7 : 0);
  if (crc !== chip.flashView.getInt32(252, true)) throw new Error('The second stage is damaged.');
  chip.sram.fill(0xa5).set(chip.flash.subarray(0, 256), 0x41f00);
  chip.core.PC = 0x20041f00;
}

// The greyscale clock is timed for its first cycles, and then stopped: it would triple the work.
function timeGreyscaleClock() {
  const rises = [];
  chip.gpio[GSCLK].addListener((state) => {
    if (state === GPIOPinState.High && rises.push(clock.nanos) === 12) {
      log('GSCLK_NS', Math.round((rises[11] - rises[1]) / 10));
      clock.createAlarm(() => chip.writeUint32(0x40050000 + (GSCLK >> 1) % 8 * 0x14, 0)).schedule(1);
    }
  });
}

function wireUp() {
  chip.gpio.forEach((pin, number) => {
    if (number !== GSCLK && number < MARKER)
      pin.addListener((state) => state <= GPIOPinState.High && log(number, state));
  });
  const spi = chip.spi[0], sent = clock.createAlarm(() => spi.completeTransmit(0));
  spi.onTransmit = (byte) => {
    shifted.push(byte.toString(2).padStart(8, '0'));
    // In mode 0 the port leaves a clock and a half between words.
    sent.schedule(9.5e9 / spi.clockFrequency);
  };
  timeGreyscaleClock();
  let refresh = 0;
  const video = clock.createAlarm(() => {
    chip.gpio[MARKER].setInputValue(markers[refresh++ % markers.length] === '1');
    log('SYNC', refresh - 1);
    video.schedule(1e9 / refreshHz);
  });
  if (markers) video.schedule(1e9 / refreshHz);
  chip.gpio[SYNC].setInputValue(true);
}

let host = null, inward = [], outward = [], read = 0;
const uart = chip.uart[0];
uart.onByte = (byte) => outward.push(byte);
const line = clock.createAlarm(() => {
  if (read < inward.length) uart.feedByte(inward[read++]);
  else [inward, read] = [[], 0];
  line.schedule(uart.baudDivider ? 10e9 / uart.baudRate : 1e5);
});

function run() {
  const { core } = chip;
  for (const end = clock.nanos + SLICE_NS; clock.nanos < end; ) clock.tick(8 * core.executeInstruction());
  if (lines.length) fs.writeSync(trace, lines.splice(0).join(''));
  if (outward.length) host?.write(Buffer.from(outward.splice(0)));
  setImmediate(run);
}

boot(fs.readFileSync(firmware));
wireUp();
line.schedule(1e5);
const server = net.createServer({ noDelay: true }, (socket) => {
  host = socket.on('data', (data) => data.forEach((byte) => inward.push(byte))).on('error', () => {});
});
server.listen(0, '127.0.0.1', () => {
  console.log(`socket://127.0.0.1:${server.address().port}`);
  run();
});
