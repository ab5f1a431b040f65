// Starts the playground, on the question in the address or else on an example.

import { find } from "./dom";
import { loadModule } from "./engine";
import { examples } from "./examples";
import { Playground } from "./playground";
import { fromLink, toLink } from "./question";

const FIRST_EXAMPLE = "quicksort.pw";

const menu = find("#example", HTMLSelectElement);
const share = find("#share", HTMLButtonElement);

function start(playground: Playground): void {
  const open = (file: string) => {
    const question = examples.find((example) => example.file === file)?.question;
    menu.value = file;
    if (question) playground.load(question);
  };
  const followLink = () => {
    const question = fromLink(location.hash);
    open(question ? "" : FIRST_EXAMPLE);
    if (question) playground.load(question);
  };

  menu.append(
    new Option("Choose…", ""),
    ...examples.map(({ file, title }) => new Option(`${file}: ${title}`, file)),
  );
  menu.onchange = () => open(menu.value);
  share.onclick = () => void copyLink(playground);
  addEventListener("hashchange", followLink);
  addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) playground.ask();
    else if (event.key === "Escape" && !event.defaultPrevented) playground.stop();
  });
  followLink();
}

async function copyLink(playground: Playground): Promise<void> {
  history.replaceState(null, "", toLink(playground.form.question));
  try {
    await navigator.clipboard.writeText(location.href);
    share.textContent = "Copied";
  } catch {
    // A page without HTTPS has no clipboard.
    share.textContent = "The link is in the address bar";
  }
  setTimeout(() => (share.textContent = "Copy link"), 2000);
}

try {
  start(new Playground(await loadModule()));
} catch (error) {
  find("#status", HTMLElement).textContent = "";
  find("#answer", HTMLElement).textContent = `The playground could not be loaded: ${String(error)}`;
}
