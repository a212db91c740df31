// AutoCoder inside your own workflows: a file arrives, a task runs, and an anomaly waits for a signal.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { AutoCoderPlugin } from 'temporal-autocoder';
import { autocoder, setUp } from '../set-up.mjs';

const { options, here } = await setUp(import.meta.dirname);
const { settings } = options;

// AutoCoder's worker, on the embedded server. In production that is `autocoder worker`, on your own server.
const dev = autocoder(settings, 'dev', '--json');
const { address } = JSON.parse((await once(createInterface(dev.stdout), 'line'))[0]);

Runtime.install({ logger: new DefaultLogger('ERROR') });
const plugins = [new AutoCoderPlugin({ settings })];
const connection = await NativeConnection.connect({ address });
const taskQueue = 'orders';
const worker = await Worker.create({ connection, taskQueue, workflowsPath: here('workflows.mjs'), plugins });
const client = new Client({ connection: await Connection.connect({ address }), plugins });
const start = (type, ...args) => client.workflow.start(type, { taskQueue, workflowId: crypto.randomUUID(), args });

async function story() {
  const { task, error } = await (await start('makeTask', here('january.csv'))).result();
  if (!task) throw new Error(error);
  console.log(`The task is ${task.verdict}.`);
  console.log('February:', await (await start('fileArrived', task, here('february.csv'))).result());

  const march = await start('fileArrived', task, here('march.csv'));
  while ((await march.query('anomalies')).length === 0) await sleep(500);
  console.log('March waits for a decision:', ...(await march.query('anomalies')));
  await march.signal('decide', false);
  console.log('March:', await march.result());
}

try {
  await worker.runUntil(story);
} finally {
  await connection.close();
  dev.kill();
  await dev.ended;
}
