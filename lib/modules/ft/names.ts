import { basexNamespace, errorsIn } from '../../processor/namespaces.ts';

export const NAMESPACES = { ft: basexNamespace('ft') };

export const moduleError = errorsIn(NAMESPACES);
