import { Module } from '@nestjs/common';
import { OtlpReceiver } from './otlp-receiver.js';
import { ProgramTelemetry } from './program-telemetry.js';

@Module({ providers: [ProgramTelemetry, OtlpReceiver], exports: [OtlpReceiver] })
export class OtlpModule {}
