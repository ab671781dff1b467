/** The parts of Grunt that the tasks use. */
export interface Grunt {
  registerTask(name: string, description: string, run: (this: RunningTask) => void): void;
  registerMultiTask(name: string, description: string, run: (this: RunningTask) => void): void;
  task: { run(name: string): void; exists(name: string): boolean };
  config: { data: Record<string, unknown> };
  log: { writeln(text: string): void };
  verbose: { writeln(text: string): void };
}

export interface RunningTask {
  target: string;
  nameArgs: string;
  data: unknown;
  options(): Record<string, unknown>;
  async(): (error?: Error) => void;
}
