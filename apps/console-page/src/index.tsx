import './base.css';
import { render } from 'preact';
import { App } from './app.js';
import { PageContext, PageState } from './state.js';

render(
  <PageContext value={new PageState()}>
    <App />
  </PageContext>,
  document.querySelector('#app') ?? document.body,
);
