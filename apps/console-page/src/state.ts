import { computed, signal } from '@preact/signals';
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import {
  type BreakerTuning,
  type Clip,
  type Incident,
  type InstanceDetails,
  overlaps,
  type Period,
  periodsOf,
  PLAIN_COMMAND_LINE,
  type SliderState,
  type TraceDetails,
  type TraceSearch,
  type VisitorPage,
} from '#libs/console-api';
import { BreakerHistory } from './breakers/history.js';
import { FaultForm } from './controls/fault-form.js';
import { Actions } from './kit/actions.js';
import { call } from './kit/api.js';
import { Resource } from './kit/resource.js';
import { Course } from './lessons/course.js';
import { LiveFeed } from './live.js';
import { LoadDesk } from './load/load-desk.js';
import { Playhead } from './rewind/playhead.js';
import { Shown } from './rewind/shown.js';
import { Tape } from './rewind/tape.js';
import { canRewind, currentRoute } from './route.js';
import { readSavedTrace } from './saved/saved-file.js';

/** All that outlasts a change of view. A component is drawn again when a signal that it has read changes. */
export class PageState {
  readonly route = signal(currentRoute());
  private readonly tape = new Tape((period) => this.clipsIn(period));
  readonly playhead = new Playhead(this.tape);
  readonly feed = new LiveFeed(this.tape, (recorded) => this.playhead.follow(recorded));
  readonly shown = new Shown(
    this.feed,
    this.playhead,
    computed(() => this.incident !== undefined || canRewind(this.route.value)),
  );
  readonly isUnderCompose = computed(() => this.feed.snapshot.value?.processes.processes.some((row) => row.container));
  readonly commandLine = computed(() => this.feed.snapshot.value?.processes.commandLine ?? PLAIN_COMMAND_LINE);
  readonly actions = new Actions(this.shown.refusal);
  readonly history = new BreakerHistory(this.shown.history);
  readonly course = new Course();
  readonly loadDesk = new LoadDesk();

  readonly load = new Resource<SliderState>();
  readonly flights = new Resource<VisitorPage>();
  readonly traces = new Resource<TraceSearch>();
  readonly tuning = new Resource<BreakerTuning>();
  readonly trace = new Resource<TraceDetails>((path) =>
    this.incident ? readSavedTrace(this.incident, path) : call('GET', path),
  );
  readonly instance = new Resource<InstanceDetails>();

  readonly faultForm = new FaultForm();
  readonly isMapEnlarged = signal(false);
  readonly isReloadingFlights = signal(true);
  readonly cardPlaces: { keys: readonly string[] } = { keys: [] };
  /** The key of the card whose editor is open. */
  readonly tunedCard = signal<string>();
  readonly breakerOrder = signal('Name');
  readonly traceForm = {
    service: signal(''),
    kind: signal(''),
    minMs: signal(''),
    words: signal(''),
    from: signal(''),
    to: signal(''),
  };
  readonly traceSearchPath = signal('/screen/traces');
  readonly settingsFilter = signal('');
  /** The title of the stop that the tour has reached. */
  readonly tourStop = signal('');

  /** With an incident, this is a saved file: it has no server, and nothing in it is live. */
  constructor(readonly incident?: Incident) {
    addEventListener('hashchange', () => (this.route.value = currentRoute()));
    if (incident) this.replay(incident);
    else this.route.subscribe(({ tab, subject }) => this.feed.follow(tab === 'breakers' ? subject : ''));
    this.feed.snapshot.subscribe(() => this.actions.settle());
    this.playhead.problem.subscribe((problem) => problem && this.actions.tell('bad', problem));
  }

  /** The feed holds the last snapshot, whose timeline lists what is still to come. */
  private replay({ clips, toMs }: Incident): void {
    this.playhead.startWithoutPresent(periodsOf(clips));
    void this.tape.read({ fromMs: toMs, toMs }).then((snapshots) => (this.feed.history.value = snapshots.slice(-1)));
  }

  private async clipsIn(period: Period): Promise<readonly Clip[]> {
    if (this.incident) return this.incident.clips.filter((clip) => overlaps(clip, period));
    return call('GET', `/screen/recording?fromMs=${period.fromMs}&toMs=${period.toMs}`);
  }
}

export const PageContext = createContext<PageState | undefined>(undefined);

export function usePage(): PageState {
  const state = useContext(PageContext);
  if (!state) throw new Error('usePage() is for components inside a PageContext.');
  return state;
}
