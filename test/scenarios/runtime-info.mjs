import { runtimeInfo } from 'smoothsplines';

console.log(JSON.stringify(runtimeInfo()));
