/** What BaseX has and xqless does not, with the reason and what to use instead. */

export interface LeftOut {
  /** A module's usual prefix stands for all that xqless lacks of it; `prefix:name` is one function. */
  names: readonly string[];
  /** Whole sentences, as is `instead`. */
  reason: string;
  instead: string;
}

export const JAVA_BINDINGS: LeftOut = {
  names: ['java'],
  reason: 'Queries do not run on a Java virtual machine.',
  instead: 'Write the function in XQuery, or call a service with http:send-request.',
};

export const LEFT_OUT: readonly LeftOut[] = [
  JAVA_BINDINGS,
  {
    names: ['proc'],
    reason: 'A query runs in a sandbox that starts no programs and has no system properties.',
    instead: 'Call a service with http:send-request, and pass settings as external variables.',
  },
  {
    names: [
      'sql:close',
      'sql:commit',
      'sql:connect',
      'sql:execute',
      'sql:execute-batch',
      'sql:execute-prepared',
      'sql:init',
      'sql:prepare',
      'sql:rollback',
    ],
    reason: 'There are no JDBC drivers, and a query opens no connections.',
    instead: 'Reach the database over HTTP with http:send-request, or export its tables as CSV.',
  },
  {
    names: ['session', 'sessions'],
    reason: 'The server keeps nothing in memory from one request to the next.',
    instead: 'Keep the state in a stored file, under a key that the client sends.',
  },
  {
    names: ['store', 'cache'],
    reason: 'Workers share no memory, and any of them may end between two queries.',
    instead: 'Keep the value in a stored file, with db:put or file:write.',
  },
  {
    names: ['geo'],
    reason: 'There is no geometry library.',
    instead: 'Compute with the math: functions, or call a service with http:send-request.',
  },
  {
    names: ['repo'],
    reason: 'There is no repository apart from the stored files.',
    instead: 'Store a library module as a file, and import it by its namespace or its path.',
  },
  {
    names: ['user'],
    reason: 'Callers have tokens, and there are no user accounts.',
    instead: 'Create tokens with the permissions that their holders need.',
  },
  {
    names: ['request:address', 'request:remote-port'],
    reason: "Behind a gateway, neither the server's address nor the client's port is known.",
    instead: 'Use request:hostname or request:remote-address.',
  },
  {
    names: ['ws'],
    reason: 'The server holds no WebSocket connections.',
    instead: 'Let the client poll a RESTXQ function or a job.',
  },
  {
    names: ['client'],
    reason: "A query opens no connections with BaseX's own protocol.",
    instead: "Call the other server's HTTP interface with http:send-request.",
  },
  {
    names: ['index'],
    reason: 'A stored index finds documents, and its names and values cannot be listed.',
    instead: 'Use distinct-values or group by on the nodes of db:get.',
  },
  {
    names: ['zip'],
    reason: 'BaseX itself has replaced it.',
    instead: 'Use the archive: functions.',
  },
  {
    names: ['db:alter-backup', 'db:backups', 'db:create-backup', 'db:drop-backup', 'db:restore'],
    reason: 'A database is a folder of plain files, and has no backups of its own.',
    instead: "Copy it with db:copy or db:export, or rely on the bucket's versions.",
  },
  {
    names: ['db:get-value', 'db:put-value'],
    reason: 'A database holds plain files, and no file name stands for a value of XQuery.',
    instead: 'Store XML with db:put, or JSON with db:put-binary and serialize.',
  },
  {
    names: ['admin:delete-logs', 'admin:logs'],
    reason: "The log is kept outside the server, in CloudWatch or the terminal's output.",
    instead: 'Read it there.',
  },
  {
    names: ['admin:sessions'],
    reason: 'Clients hold no connections between their requests.',
    instead: 'To see the work that is under way, use job:list-details.',
  },
  {
    names: ['crypto:decrypt', 'crypto:encrypt'],
    reason: 'Its ciphertexts are in a format that only BaseX uses.',
    instead: 'Rely on the encryption of the bucket, or encrypt in the client.',
  },
  {
    names: ['crypto:generate-signature', 'crypto:validate-signature'],
    reason: 'There is no key store, and no implementation of XML signatures.',
    instead: 'Sign the serialized document with crypto:hmac.',
  },
];

/** The entry for a module's prefix, or for `prefix:name`. */
export function leftOutNamed(name: string): LeftOut | undefined {
  return LEFT_OUT.find(({ names }) => names.includes(name));
}
