import { Injectable } from '@nestjs/common';
import { Registry } from 'prom-client';

/** The app's Prometheus registry. Each module registers the metrics that it keeps. */
@Injectable()
export class Metrics extends Registry {}
