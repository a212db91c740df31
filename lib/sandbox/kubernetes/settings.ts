import { z } from 'zod';
import { bytesSchema, coresSchema, secondsSchema } from '../../../common/contracts/units.js';
import { listSetting, parseSetting, type Variables } from '../../../common/settings.js';

const tolerationsSchema = z.array(
  z.strictObject({
    key: z.string().optional(),
    operator: z.enum(['Exists', 'Equal']).optional(),
    value: z.string().optional(),
    effect: z.string().optional(),
    tolerationSeconds: z.int().optional(),
  }),
);

const jsonText = z.string().transform((text, context): unknown => {
  try {
    return JSON.parse(text);
  } catch {
    context.addIssue({ code: 'custom', message: 'expected JSON' });
    return z.NEVER;
  }
});

const nameSchema = z
  .string()
  .regex(/^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$/, 'expected lower-case letters, digits and dashes');
const addressSchema = z.string().regex(/^\S+:\d+$/, 'expected host:port');

export interface ClusterSettings {
  runNamespace: string;
  buildNamespace: string;
  /** The Secret whose keys `secrets` names. */
  secret: string;
  runtimeClass: string | undefined;
  nodeSelector: Record<string, string>;
  tolerations: z.infer<typeof tolerationsSchema>;
  /** Of the nodes that Jobs run on, such as `amd64`. */
  architecture: string;
  /** Seconds that a pod may be held up before that is reported. */
  patience: number;
  /** A `host:port` that a pod with a blocked network must fail to reach before its command starts. */
  canary: string | undefined;
  registry: string | undefined;
  registrySecret: string | undefined;
  insecureRegistries: string[];
  /** For the way to registries. */
  variables: Variables;
  build: { cpu: number; memory: number; disk: number; timeout: number };
}

export function readClusterSettings(variables: Variables): ClusterSettings {
  const read = <T>(name: string, schema: z.ZodType<T>, fallback?: string): T =>
    parseSetting(`AUTOCODER_${name}`, schema, variables[`AUTOCODER_${name}`] || fallback);
  const nodeSelector = read('KUBERNETES_NODE_SELECTOR', jsonText.pipe(z.record(z.string(), z.string())), '{}');
  return {
    runNamespace: read('KUBERNETES_RUN_NAMESPACE', nameSchema, 'autocoder-runs'),
    buildNamespace: read('KUBERNETES_BUILD_NAMESPACE', nameSchema, 'autocoder-builds'),
    secret: read('KUBERNETES_SECRET', nameSchema, 'autocoder-secrets'),
    runtimeClass: read('KUBERNETES_RUNTIME_CLASS', nameSchema.optional()),
    nodeSelector,
    tolerations: read('KUBERNETES_TOLERATIONS', jsonText.pipe(tolerationsSchema), '[]'),
    architecture: nodeSelector['kubernetes.io/arch'] ?? (process.arch === 'x64' ? 'amd64' : process.arch),
    patience: read('KUBERNETES_PATIENCE', secondsSchema, '20s'),
    canary: read('KUBERNETES_CANARY', addressSchema.optional()),
    registry: variables.AUTOCODER_REGISTRY || undefined,
    registrySecret: read('REGISTRY_SECRET', nameSchema.optional()),
    insecureRegistries: listSetting(variables, 'AUTOCODER_INSECURE_REGISTRIES') ?? [],
    variables,
    build: {
      cpu: read('BUILD_CPU', coresSchema, '2'),
      memory: read('BUILD_MEMORY', bytesSchema, '2Gi'),
      disk: read('BUILD_DISK', bytesSchema, '10Gi'),
      timeout: read('BUILD_TIMEOUT', secondsSchema, '15m'),
    },
  };
}
