// Prints how many milliseconds it takes to import a package.
import { Clock, now } from '../timing.js';

const [name = '', clockName] = process.argv.slice(2);
const clock = clockName === Clock.Cpu ? Clock.Cpu : Clock.Wall;

const start = now(clock);
await import(name);
process.stdout.write(String(now(clock) - start));
